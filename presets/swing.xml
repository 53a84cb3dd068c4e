<preset version="1">
  <about>
    Swings straight eighths: the first of each pair takes 64% of the beat, a little short of a triplet, and
    the second is leant on. Set swing to 67% for a shuffle, or to about 57% at fast tempos. Set frame to 1/8
    and the accent's step to 1/16 to swing sixteenths. Needs the DAW's clock.
  </about>
  <rubato swing="64%" frame="1/4"/>
  <accent depth="8" pattern="-0.5 0.5" step="1/8"/>
  <imprecision timing="4 ms" velocity="3" length="6 ms"/>
</preset>
