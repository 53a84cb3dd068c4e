// Stretches the lanes, from the whole piece to a few beats, and thins the ruler to suit.
(() => {
  const [zoom, scroller, lanes] = ["zoom", "scroller", "lanes"].map((id) => document.getElementById(id));
  if (!zoom) return;
  const CLOSEST_PX_PER_BEAT = 240, FIRST_PX_PER_BEAT = 8, WIDEST_PX = 1e6, LABEL_PX = 40;
  const beats = Number(lanes.dataset.beats);
  const labels = document.querySelectorAll("#ruler b");
  const most = () => Math.max(Math.min(beats * CLOSEST_PX_PER_BEAT, WIDEST_PX) / scroller.clientWidth, 2);

  function stretch() {
    const half = scroller.clientWidth / 2;
    const centre = scroller.scrollLeft && (scroller.scrollLeft + half) / lanes.offsetWidth;
    lanes.style.width = `${100 * most() ** zoom.value}%`;
    scroller.scrollLeft = centre * lanes.offsetWidth - half;
    const every = 2 ** Math.max(Math.ceil(Math.log2((labels.length * LABEL_PX) / lanes.offsetWidth)), 0);
    const width = lanes.offsetWidth;
    const cutOff = (label) => (1 - parseFloat(label.style.left) / 100) * width < LABEL_PX / 2;
    labels.forEach((label, index) => (label.hidden = index % every > 0 || cutOff(label)));
  }

  zoom.parentElement.hidden = false;
  zoom.value = Math.log((beats * FIRST_PX_PER_BEAT) / scroller.clientWidth) / Math.log(most());
  zoom.addEventListener("input", stretch);
  addEventListener("resize", stretch);
  stretch();
})();
