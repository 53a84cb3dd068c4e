<preset version="1" extends="natural">
  <about>
    Sings in long lines: the melody well to the fore and a little ahead, legato, with arches of tempo and
    level over each phrase, a swell towards remote chords and a broad ending. It gains most from a whole
    file or a known part, and bends furthest with --tempo lead.
  </about>
  <listening scope="piece"/>

  <accent depth="5"/>
  <melody-emphasis k="1.3" bass="0.3"/>
  <melody-lead k="1.8"/>
  <melodic-charge k="0.6" dur="0.5"/>
  <harmonic-charge k="0.5" dur="0.5"/>

  <phrase-arch k="0.9" amp="3" turn="0.4" next="1.3"/>
  <subphrase-arch k="0.4" amp="2" dur="1" last="0.5"/>
  <punctuation k="0.8" duroff="0.5"/>
  <duration-contrast k="0.5"/>
  <final-ritardando k="1.2"/>

  <score-legato k="0.8"/>
  <repetition-articulation k="0.8"/>
  <imprecision timing="6 ms" spread="2 ms"/>
</preset>
