<preset version="1">
  <about>
    A small band playing straight eighths with swing, harder at slow tempos than at fast ones. Drums and bass
    swing most. A soloist lays back on the beat, gives runs room and plays quarter notes short, and the hi-hat
    leads. The tempo never bends. Needs the DAW's clock.
  </about>
  <velocity stray="5"/>
  <listening scope="bars"/>

  <ensemble-swing k="1" curve="trio" kit="0.4"/>
  <jazz-roles k="1" detach="1"/>
  <accent depth="6" pattern="-0.4 0.3 0.5 0.3" step="1/8"/>
  <melody-emphasis k="0.7" bass="0.6"/>
  <high-loud k="0.6" curve="compressed"/>
  <repetition-articulation k="1"/>
  <imprecision timing="5 ms" velocity="3" length="8 ms" spread="2 ms"/>
</preset>
