from pathlib import Path

LOCAL = (
    "Synthetic load\nDatum;Zeit;=Süd [kW];Nord [kW]\n27.10.2030;02:00;1.500,5;-\n27.10.2030;02:00;2.000;7\n"
)


def test_it_writes_a_clean_file_that_reads_back_and_says_what_it_understood(headrace):
    Path("load.csv").write_bytes(LOCAL.encode("cp1252"))
    run = headrace("import", "series", "load.csv", "--timezone", "Europe/Berlin", "--out", "clean.csv")
    expected = "start,'=Süd [kW],Nord [kW]\n2030-10-27T00:00:00Z,1500.5,\n2030-10-27T01:00:00Z,2000,7\n"
    assert Path("clean.csv").read_text(encoding="utf-8") == expected
    for words in (
        "2 steps of 1 hour",
        "cp1252",
        "--encoding",
        "decimal comma",
        "'Nord' has no value for 1 step",
    ):
        assert words in run.output
    assert headrace("import", "series", "clean.csv", "--out", "again.csv").exit_code == 0
    assert Path("again.csv").read_bytes() == Path("clean.csv").read_bytes()
    headrace(
        "import",
        "series",
        "clean.csv",
        "--column",
        "nord",
        "--to-unit",
        "MW",
        "--fill",
        "zero",
        "--out",
        "mw.csv",
    )
    assert (
        Path("mw.csv").read_text() == "start,Nord [MW]\n2030-10-27T00:00:00Z,0\n2030-10-27T01:00:00Z,0.007\n"
    )


def test_faults_name_the_cell_and_the_flag_and_nothing_is_written(headrace):
    Path("load.csv").write_text(LOCAL, encoding="utf-8")
    for flags, words in [
        ((), "load.csv, cell B4: '02:00' gives the same time as load.csv, cell B3"),
        ((), "set the option --timezone"),
        (("--resample", "fortnight"), "--resample: must be minutes"),
        (("--timezone", "Mars"), "--timezone: there is no time zone"),
    ]:
        run = headrace("import", "series", "load.csv", "--out", "clean.csv", *flags)
        assert run.exit_code == 2
        assert words in run.output
    assert not Path("clean.csv").exists()
    assert "would be overwritten" in headrace("import", "series", "load.csv", "--out", "load.csv").output
