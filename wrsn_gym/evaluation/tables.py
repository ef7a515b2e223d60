"""A comparison's table, to paste into a paper or a README."""

import html
import re

from wrsn_gym.evaluation.results import Evaluation

LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # or the line break before a name would take them
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
    }
)


def latex_table(evaluation: Evaluation) -> str:
    """A float for the booktabs package, across both columns of a two-column paper. Failures are comments above it."""
    lines = [f"% {_one_line(name)} failed: {_one_line(reason)}" for name, reason in evaluation.failures.items()]
    if evaluation.records:
        header, *rows = evaluation.table()
        lines += [
            r"% Needs \usepackage{booktabs}",
            r"\begin{table*}",
            r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\caption{{{_latex_text(evaluation.caption())}}}",
            r"\smallskip\makebox[\linewidth]{%",  # centres it even if it is wider than the text
            rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}",
            r"\toprule",
            " & ".join(map(_latex_text, header)) + r" \\",
            r"\midrule",
            *(" & ".join([_latex_text(name), *map(_latex_numbers, row)]) + r" \\" for name, *row in rows),
            r"\bottomrule",
            r"\end{tabular}}",
            r"\end{table*}",
        ]
    return "\n".join(lines) + "\n"


def markdown_table(evaluation: Evaluation) -> str:
    """The caption, a GitHub-style table, and a paragraph for each failure."""
    blocks = []
    if evaluation.records:
        header, *rows = evaluation.table()
        cells = [[*map(_markdown_text, header)], [":--", *["--:"] * (len(header) - 1)]]
        cells += [[_markdown_text(name), *row] for name, *row in rows]
        blocks += [evaluation.caption(), "\n".join(f"| {' | '.join(row)} |" for row in cells)]
    blocks += [f"Failed: {_markdown_text(f'{name}: {reason}')}" for name, reason in evaluation.failures.items()]
    return "\n\n".join(blocks) + "\n"


def _latex_text(text: str) -> str:
    return re.sub(r"-(?=-)", "-{}", _one_line(text).translate(LATEX_ESCAPES))  # two hyphens would become a dash


def _latex_numbers(cell: str) -> str:
    """In math mode, for its minus sign."""
    return re.sub(r"[-+]?[\d.]+", r"$\g<0>$", cell)


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", html.escape(_one_line(text), quote=False))


def _one_line(text: str) -> str:
    return " ".join(text.split())
