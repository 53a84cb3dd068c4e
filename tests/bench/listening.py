"""How well does listening agree with the marks in Director Musices' scores?

python -m tests.bench.listening
"""

from math import inf

from agogic.listening import TUNE, Level, chord_at, comma_weight, key_at, phrases_of
from agogic.listening.scope import all_onsets
from tests.listening.music import note_at, read_rows, read_score
from tests.support import DATA


def melodies(folder):
    """The scores in which a musician has set commas."""
    paths = sorted(folder.glob("*.csv"))
    return [read_score(path) for path in paths if any(row["human_comma"] for row in read_rows(path))]


def agreement(ours, theirs):
    """Precision and recall."""
    return len(ours & theirs) / len(ours), len(ours & theirs) / len(theirs)


def comma_score(folder, notes=0, ms=inf):
    """With no chords given, deciding each comma so many `notes` later, or `ms` after the next note."""
    ours, theirs = set(), set()
    for number, (music, rows, _) in enumerate(melodies(folder)):
        theirs |= {(number, row["beat"]) for row in rows if row["human_comma"] == "1"}
        for index, note in enumerate(music.notes[:-1]):
            ahead = music.notes[index + 1 :][: notes or 1][-1]
            sheet = music.sheet(ahead.beat + (0 if notes else ms * music.bpm / 60_000))
            event = TUNE.at(note_at(sheet, note.beat, note.pitch).onset)
            if event.after and comma_weight(event):
                ours.add((number, note.beat))
    return agreement(ours, theirs)


def main():
    folder = DATA / "kth" / "marked"
    for name, ahead in [(f"{ms} ms", {"ms": ms}) for ms in (60, 380, 1000, inf)] + [
        ("3 notes", {"notes": 3})
    ]:
        print("commas, {} ahead: precision {:.2f}, recall {:.2f}".format(name, *comma_score(folder, **ahead)))
    ours, theirs, roots, keys = set(), set(), [], []
    for number, (music, _, cues) in enumerate(melodies(folder)):
        sheet = music.sheet()
        ours |= {(number, phrase.start_beat) for phrase in phrases_of(sheet, Level.SUBPHRASE)[1:]}
        theirs |= {(number, cue.date.offset) for cue in cues["phrase"][1:] if cue.values["level"] != "group"}
        keys.append(key_at(sheet.first) == cues["key"][0].values["name"])
        for onset in all_onsets(sheet):
            stated = [cue.values["name"] for cue in cues["chord"] if cue.date.offset <= onset.beat]
            roots.append(chord_at(onset).root == stated[-1].root)
    print("subphrase starts: precision {:.2f}, recall {:.2f}".format(*agreement(ours, theirs)))
    print(
        f"from the tune alone: {sum(keys)} of {len(keys)} keys, {sum(roots) / len(roots):.0%} of chord roots"
    )


if __name__ == "__main__":
    main()
