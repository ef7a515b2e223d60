import pytest
from PIL import Image

import wrsn_baselines
import wrsn_gym
from wrsn_cli.main import main
from wrsn_gym.envs.rendering.frame import Painter


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def render(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["render", "--env", "WRSNHybridSmall-v0", "--days", "2", "--frames", "3", *arguments])
    return stop.value.code


def test_a_gif_of_two_policies_with_the_scores_that_evaluate_gives(tmp_path, capsys):
    assert render("--seed", "4") == 0
    (file,) = (tmp_path / "results").iterdir()
    with Image.open(file) as gif:
        assert (gif.format, gif.n_frames, gif.size) == ("GIF", 3, (1136, 688))
    policies = {name: wrsn_baselines.make(name) for name in ("greedy", "triage")}
    evaluation, printed = wrsn_gym.evaluate(policies, "WRSNHybridSmall-v0", [4], days=2), capsys.readouterr().out
    assert all(f"{name}: score {evaluation.mean(name).mean:.2f}" in printed for name in policies)


def test_a_png_is_the_last_frame(tmp_path):
    for name, day in (("a.png", "0.5"), ("b.png", "2"), ("c.png", "99")):
        assert render("--policy", "greedy", "--out", name, "--until-day", day) == 0
    assert (tmp_path / "a.png").read_bytes() != (tmp_path / "b.png").read_bytes() == (tmp_path / "c.png").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--out", "taken.gif"], "not overwritten"),
        (["--out", "taken.gif/new.gif"], "cannot write"),
        (["--out", "x" * 300 + ".gif"], "cannot write"),
        (["--out", "new.mp4"], ".gif or .png"),
        (["--policy", "gredy"], "did you mean 'greedy'"),
        (["--policy", "greedy"] * 5, "at most 4"),
        (["--until-day", "nan"], "--until-day must be positive"),
        (["--frames", "0"], "frames"),
        (["--env", "WRSNSenCar-v0"], "draws no frames"),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing(tmp_path, capsys, arguments, cause):
    (tmp_path / "taken.gif").write_text("mine")
    assert render(*arguments) == 2
    assert cause in capsys.readouterr().err
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"taken.gif": "mine"}


def test_an_interruption_leaves_nothing(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Painter, "paint", interrupt)
    assert render("--out", "new.gif") != 0
    assert not list(tmp_path.iterdir())
