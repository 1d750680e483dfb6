from click.testing import CliRunner

from serialss.cli import main
from tests.support.programs import ROOT


def test_a_name_outside_the_outputs_code_page_is_escaped(tmp_path):
    sales = tmp_path / "sales.csv"
    sales.write_text("product,2024-01,2024-02,2024-03,2024-04\nπ,1,5,3,4\n", encoding="utf-8")
    options = [ROOT / "examples/line.csv", "--demand", sales, "--fill-rate", 0.98]
    done = CliRunner(charset="cp1252").invoke(main, ["plan", *map(str, options)])
    assert done.exit_code == 0
    assert "\n  \\u03c0 " in done.stdout
