"""Markdown tables, which every study prints."""


def print_table(header, rows):
    """Print each row as soon as it is ready."""
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
