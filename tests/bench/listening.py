"""How well does listening agree with the marks in Director Musices' scores?

python -m tests.bench.listening
"""

import numpy as np

from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.files.render import render
from agogic.listening import Level, chord_at, key_at, phrases_of
from agogic.listening.scope import all_onsets
from tests.bench.styles import notes_of
from tests.listening.music import read_rows, read_score, style_of
from tests.support import DATA


def melodies(folder):
    """The scores in which a musician has set commas."""
    paths = sorted(folder.glob("*.csv"))
    return [read_score(path) for path in paths if any(row["human_comma"] for row in read_rows(path))]


def agreement(ours, theirs):
    """Precision and recall."""
    return len(ours & theirs) / len(ours), len(ours & theirs) / len(theirs)


def comma_score(folder, lookahead_ms):
    """Of the gaps that the engine leaves, with no chords given."""
    ours, theirs, style = set(), set(), style_of({"punctuation/k": 1, "punctuation/dur": 0})
    for number, (music, rows, _) in enumerate(melodies(folder)):
        theirs |= {(number, row["beat"]) for row in rows if row["human_comma"] == "1"}
        songs = music.song(), render(music.song(), style, Setup(lookahead_ms))
        written_ms, played_ms = (np.sort(notes_of(song), order="ms")["end_ms"] for song in songs)
        ours |= {(number, music.notes[index].beat) for index in np.flatnonzero(played_ms < written_ms - 5)}
    return agreement(ours, theirs)


def main():
    folder = DATA / "kth" / "marked"
    for ms in (80, 400, 1000, WHOLE_FILE):
        print("commas, lookahead {} ms: precision {:.2f}, recall {:.2f}".format(ms, *comma_score(folder, ms)))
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
