<preset version="1">
  <about>
    A learner who is busy finding the keys. Notes stray about twice as far as a good player's, chords are
    ragged, the hands are not quite together, each downbeat is stamped out, and notes are let go early to
    reach the next. Turn amount down to hear the practice pay off.
  </about>
  <imprecision timing="22 ms" velocity="9" length="30 ms" colour="0.5" spread="7 ms" unevenness="6"/>
  <ensemble tightness="60%"/>
  <accent depth="16"/>
  <articulation length="88%"/>
</preset>
