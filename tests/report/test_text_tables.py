from cpsched.report.text_tables import TextTable

TABLE = TextTable("50% & more", ["case", "gap"], [["a|b_c", "1.5%"], ["[_x_]", "-"]])


def test_markdown_keeps_names_as_text():
    assert TABLE.markdown().splitlines() == [
        "| case     |  gap |",
        "| -------- | ---: |",
        r"| a\|b_c   | 1.5% |",
        r"| \[\_x\_] |    - |",
    ]


def test_latex_keeps_names_as_text():
    lines = TABLE.latex().splitlines()
    assert r"\caption{50\% \& more}" in lines
    assert r"a\textbar{}b\_c & 1.5\% \\" in lines
    assert r"{[}\_x\_] & - \\" in lines
