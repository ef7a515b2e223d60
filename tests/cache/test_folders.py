import os
import time

import pytest

from wrsn_gym.cache import folders

NAME, NEW = "0123456789abcdef", "f" * 16
CODE = "kernels/sim_1/step.nbc"


def made(folder, *names, days=31):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("x")
    for path in [folder, *folder.rglob("*")]:
        os.utime(path, (time.time() - days * 86_400,) * 2)
    return folder


def test_new_code_clears_out_only_our_own_unused_folders(tmp_path):
    ours = tmp_path / "wrsn-gym"
    unused, elsewhere = made(ours / NAME, CODE, "used"), made(tmp_path / "elsewhere", CODE, "used")
    kept = [
        made(ours / ("1" * 16), CODE, "used", days=29),
        made(ours / ("2" * 16), CODE, "used", "notes.txt"),
        made(ours / "mine", CODE, "used"),
        made(tmp_path / NAME, CODE, "used"),
        elsewhere,
    ]
    (ours / ("3" * 16)).symlink_to(elsewhere)
    assert folders.folder_for(str(tmp_path), NEW, "python") == ours / NEW / "python"
    assert not unused.exists()
    assert [folder for folder in kept if not (folder / CODE).exists()] == []


def test_using_a_folder_keeps_it(tmp_path):
    folder = made(tmp_path / "wrsn-gym" / NAME, CODE, "used")
    folders.folder_for(str(tmp_path), NAME, "kernels")
    folders.prune(folder.parent)
    assert (folder / CODE).exists()


@pytest.mark.parametrize(
    ("sees_reads", "was_read", "is_kept"), [(True, True, True), (True, False, False), (False, False, True)]
)
def test_an_earlier_releases_folder_goes_only_if_known_to_be_unread(
    tmp_path, monkeypatch, sees_reads, was_read, is_kept
):
    monkeypatch.setattr(folders, "_records_reads", lambda root: sees_reads)
    file = made(tmp_path / NAME, CODE) / CODE
    if was_read:
        os.utime(file, (time.time(), file.stat().st_mtime))
    folders.prune(tmp_path)
    assert file.exists() == is_kept
