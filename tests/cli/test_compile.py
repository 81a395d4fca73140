"""Compiling ahead."""


def test_no_plan_compiles_after_everything_was_compiled(cli):
    cli("compile")
    cli("example")
    problem = "nsfnet.yaml", "--requests", "demands.yaml"
    for more in ("--capacity", 8, "--max-km", 4000), ("--equipment", "transceivers.yaml"):
        assert "Compiling" not in cli("plan", *problem, "--effort", 0.05, *more).stderr
