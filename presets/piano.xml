<preset version="1">
  <about>
    A classical pianist: a network trained on the Vienna 4x22 Piano Corpus (Werner Goebl) and GiantMIDI-Piano
    (Kong, Li, Chen and Wang), both CC BY 4.0. Best with the studio lookahead.
  </about>
  <pianist k="1" loudness="1.35" tempo="1.3" asynchrony="1.5" noise="0.2" reach="300 ms" stray="64"/>
  <velocity stray="7.5"/>
  <final-ritardando k="0.3" time="4000 ms"/>
</preset>
