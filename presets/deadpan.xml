<preset version="1">
  <about>Changes nothing: a pure delay of the lookahead. Use it to line up the track delay, or as a blank page.</about>
</preset>
