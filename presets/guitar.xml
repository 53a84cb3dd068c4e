<preset version="1">
  <about>
    A rhythm guitarist on a click. Block chords become strums.
  </about>
  <listening scope="bars"/>

  <roll time="24 ms" direction="strum" early="50"/>
  <accent depth="14"/>
  <imprecision timing="5 ms" velocity="4"/>
</preset>
