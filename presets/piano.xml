<preset version="1">
  <about>
    A classical pianist: a network trained on the Vienna 4x22 Piano Corpus (Werner Goebl, CC BY 4.0), with
    rules for quicker music than it holds. Best with the studio lookahead.
  </about>
  <pianist k="1" reach="250 ms" stray="9"
           fast-loud="4" fast-accent="4" wide-loud="4" full-soft="4"
           octave-loud="4" deep-loud="4" held-loud="4" repeat-soft="4"
           linger="10%" restrike="10%" arrive="10%" bass-lead="5 ms" long-lead="5 ms"/>
</preset>
