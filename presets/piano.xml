<preset version="1">
  <about>
    A classical pianist: a network trained on the Vienna 4x22 Piano Corpus (Werner Goebl, CC BY 4.0), with
    rules for quicker music than it holds. Best with the studio lookahead.
  </about>
  <pianist k="1" loudness="1.1" tempo="0.6" reach="250 ms" asynchrony="0.8" stray="9"
           fast-loud="3" fast-accent="8" wide-loud="3" full-soft="3"
           octave-loud="3" deep-loud="4" held-loud="2" repeat-soft="6"
           linger="15%" restrike="12%" arrive="8%" bass-lead="6 ms" long-lead="5 ms"/>
</preset>
