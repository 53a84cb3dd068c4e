<preset version="1">
  <about>
    A classical pianist: a network trained on the Vienna 4x22 Piano Corpus (Werner Goebl, CC BY 4.0), with four
    rules for quicker music than it holds. Best with the studio lookahead.
  </about>
  <pianist k="1" loudness="0.8" tempo="0.8" asynchrony="0.6" stray="6"
           fast-loud="7" repeat-soft="8" bass-lead="6 ms" long-lead="5 ms"/>
</preset>
