"""Small MPM files."""


def performance(dated="", header="", parts="", name="one"):
    return f"""<performance name="{name}" pulsesPerQuarter="720">
<global><header>{header}</header>
<dated>{dated}</dated></global>{parts}</performance>"""


def part(channel, dated="", header="", port=0):
    return f"""<part name="p" number="{channel + 1}" midi.channel="{channel}" midi.port="{port}">
<header>{header}</header><dated>{dated}</dated></part>"""


def styles(kind, definitions):
    return f'<{kind}Styles><styleDef name="s">{definitions}</styleDef></{kind}Styles>'


def styled(kind, entries, switch=""):
    return f'<{kind}Map><style date="0" name.ref="s" {switch}/>{entries}</{kind}Map>'


def document(*performances):
    return f'<mpm xmlns="http://www.cemfi.de/mpm/ns/1.0">\n{"".join(performances)}</mpm>'


def save(folder, *arguments, **keywords):
    """A file of one performance, whose global maps start on line 4."""
    path = folder / "piece.mpm"
    path.write_text(document(performance(*arguments, **keywords)), encoding="utf-8")
    return path
