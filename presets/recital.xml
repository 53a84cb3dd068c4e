<preset version="1" extends="piano">
  <about>
    The pianist of piano, with the sustain pedal. It gives way to a pedal that you send. Set pedal/style to
    light for Mozart, or to dry for Bach.
  </about>
  <pedal style="full"/>
</preset>
