<preset version="1">
  <about>
    A bass player who sits just behind the beat, and plays with the kick drum wherever it hears one. Short
    and repeated notes are stopped cleanly, and slides stay joined. The tempo never bends.
  </about>
  <listening scope="bars"/>

  <pocket behind="7 ms" lock="100%"/>
  <gate sixteenth="88%" eighth="88%" quarter="93%" long="40 ms" repeat="1.5"/>
  <accent depth="14"/>
  <high-loud k="0.5" curve="compressed"/>
  <imprecision timing="5 ms" velocity="4" colour="0.9"/>
</preset>
