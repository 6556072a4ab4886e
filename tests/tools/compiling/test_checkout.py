from tools.compiling.checkout import fingerprint


def test_any_change_to_what_is_shipped_calls_for_a_new_build(tmp_path):
    (folder := tmp_path / "config").mkdir()
    (tmp_path / "pyproject.toml").touch()
    seen = [fingerprint(tmp_path)]
    for change in (
        lambda: (folder / "my venue.toml").write_text("a"),
        lambda: (folder / "my venue.toml").write_text("b"),
        lambda: (folder / "my venue.toml").rename(folder / "v.toml:Zone.Identifier"),
        lambda: (tmp_path / "pyproject.toml").write_text("c"),
        lambda: (folder / "v.toml:Zone.Identifier").unlink(),
    ):
        change()
        seen.append(fingerprint(tmp_path))
    (folder / "bytecode.pyc").touch()

    assert len(set(seen)) == len(seen)
    assert fingerprint(tmp_path) == seen[-1]
