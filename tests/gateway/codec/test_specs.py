from tools.fix_specs import generated


def test_the_generated_files_are_up_to_date():
    stale = [path.name for path, text in generated().items() if path.read_text() != text]

    assert not stale, "run python -m tools.fix_specs"
