"""The benchmarks' tables."""


def line(*cells):
    return "| " + " | ".join(cells) + " |"


def table(headings, rows):
    print("", line(*headings), line("---", *["---:"] * (len(headings) - 1)), sep="\n")
    for row in rows:
        print(line(*row), flush=True)
