// Draws the intervals and the waveform of one recording, and lets them be zoomed and moved.
// A frame costs one pass over what is in view and a few strokes for each column of pixels.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const LEFT = 56, RIGHT = 10, TOP = 24, BOTTOM = 24;
const INK = "#222", GAP = "#dcdcdc", EDIT = "#d55e00", BEAT = "#0072b2";
const TINTS = ["#e3edf7", "#fde8ea", "#e2f2e4", "#f8f4dc"];
const SHORTEST_VIEW = 2, LONGEST_WAVEFORM = 120;

function unpack(numbers) {
  const count = numbers.length / 3;
  const series = { ends: new Float64Array(count), ms: new Float32Array(count), estimated: new Uint8Array(count) };
  for (let k = 0, end = 0; k < count; k++) {
    end += numbers[3 * k];
    series.ends[k] = end / 1000;
    series.ms[k] = numbers[3 * k + 1];
    series.estimated[k] = numbers[3 * k + 2];
  }
  return series;
}

const before = unpack(data.before), after = unpack(data.after);
const editTimes = Float64Array.from(data.edits, (edit) => edit[0]);
const whole = data.conditions.reduce(
  ([from, to], [start, end]) => [Math.min(from, start), Math.max(to, end)],
  [before.ends[0] - before.ms[0] / 1000, before.ends.at(-1)],
);
let view = whole;

function firstAfter(times, time) {
  let low = 0, high = times.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1; else high = middle;
  }
  return low;
}

function inView(times) {
  return [Math.max(0, firstAfter(times, view[0]) - 1), Math.min(times.length, firstAfter(times, view[1]) + 1)];
}

function clock(seconds) {
  const size = Math.round(Math.abs(seconds)), two = (part) => String(Math.floor(part)).padStart(2, "0");
  return `${seconds < 0 ? "−" : ""}${Math.floor(size / 3600)}:${two((size / 60) % 60)}:${two(size % 60)}`;
}

// The range of the intervals in view, without drop-outs, which would flatten the rest.
function heights() {
  const sample = [];
  for (const series of [before, after]) {
    const [from, to] = inView(series.ends), step = Math.ceil((to - from) / 4000);
    for (let k = from; k < to; k += step) sample.push(series.ms[k]);
  }
  sample.sort((a, b) => a - b);
  const ceiling = 2.4 * sample[sample.length >> 1], high = sample.findLast((ms) => ms <= ceiling);
  const margin = 0.06 * (high - sample[0]) + 5;
  return [sample[0] - margin, high + margin];
}

// Clears a canvas, draws its time axis and conditions, and returns what is needed to draw on it.
function frame(id, title) {
  const canvas = document.getElementById(id), pen = canvas.getContext("2d"), scale = window.devicePixelRatio;
  canvas.dataset.height ??= canvas.height;
  const width = canvas.clientWidth, height = Number(canvas.dataset.height);
  canvas.style.height = `${height}px`;
  [canvas.width, canvas.height] = [width * scale, height * scale];
  pen.scale(scale, scale);
  pen.font = "12px system-ui, sans-serif";
  const x = (time) => LEFT + ((time - view[0]) / (view[1] - view[0])) * (width - LEFT - RIGHT);
  const band = (from, to, colour) => {
    const left = Math.max(LEFT, x(from)), right = Math.min(width - RIGHT, x(to));
    pen.fillStyle = colour;
    if (right > left) pen.fillRect(left, TOP, right - left, height - TOP - BOTTOM);
    return [left, right];
  };
  const spans = data.conditions.map(([start, end], index) => band(start, end, TINTS[index % TINTS.length]));
  const nameConditions = () => {
    [pen.fillStyle, pen.textAlign] = [INK, "left"];
    spans.forEach(([left, right], index) => {
      if (right - left > 24) pen.fillText(data.conditions[index][2], left + 4, TOP + 13, right - left - 8);
    });
  };
  pen.fillStyle = INK;
  pen.fillText(title, LEFT, 15);
  const steps = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 86400];
  const least = (view[1] - view[0]) / (width / 110), step = steps.find((own) => own >= least) ?? least;
  pen.textAlign = "center";
  for (let time = Math.ceil(view[0] / step) * step; time <= view[1]; time += step) {
    pen.fillRect(x(time), height - BOTTOM, 1, 4);
    pen.fillText(clock(time), Math.min(x(time), width - 26), height - 7);
  }
  pen.fillRect(LEFT, height - BOTTOM, width - LEFT - RIGHT, 1);
  const clip = () => {
    pen.beginPath();
    pen.rect(LEFT, TOP - 8, width - LEFT - RIGHT, height - TOP - BOTTOM + 8);
    pen.clip();
  };
  return { pen, x, band, clip, nameConditions, bottom: height - BOTTOM };
}

function drawIntervals(id, title, series, [low, high]) {
  const { pen, x, band, clip, nameConditions, bottom } = frame(id, title);
  const y = (ms) => bottom - ((Math.min(ms, high) - low) / (high - low)) * (bottom - TOP);
  const step = [5, 10, 20, 50, 100, 200, 500, 1000].find((own) => own >= (high - low) / 5) ?? (high - low) / 5;
  pen.textAlign = "right";
  for (let ms = Math.ceil(low / step) * step; ms <= high; ms += step) pen.fillText(Math.round(ms), LEFT - 6, y(ms) + 4);
  clip();
  const [from, to] = inView(series.ends), line = new Path2D(), dots = new Path2D(), marks = new Path2D();
  const isSparse = to - from < 400;
  let column = NaN, least, most, marked = NaN;
  for (let k = from; k < to; k++) {
    const start = series.ends[k] - series.ms[k] / 1000, across = x(series.ends[k]), up = y(series.ms[k]);
    const gap = k > from ? x(start) - x(series.ends[k - 1]) : 0;
    const isBroken = gap > 0.5 && start - series.ends[k - 1] > 0.01;
    if (isBroken) band(series.ends[k - 1], start, GAP);
    if (k === from || isBroken) line.moveTo(across - 0.5, up);
    if (Math.floor(across) !== column || isBroken) [column, least, most] = [Math.floor(across), Infinity, -Infinity];
    if (up < least || up > most) line.lineTo(across, up);
    [least, most] = [Math.min(least, up), Math.max(most, up)];
    if (series.estimated[k] && column !== marked) {
      marks.rect(across - 1.5, up - 1.5, 3, 3);
      marked = column;
    } else if (isSparse) dots.rect(across - 1.5, up - 1.5, 3, 3);
  }
  pen.strokeStyle = pen.fillStyle = INK;
  pen.stroke(line);
  pen.fill(dots);
  const [first, last] = series === before ? inView(editTimes) : [0, 0];
  for (let k = first, latest = -Infinity; k < last; k++) {
    const across = x(editTimes[k]);
    if (across - latest < 2) continue;
    latest = across;
    marks.moveTo(across, TOP);
    marks.lineTo(across - 3.5, TOP - 7);
    marks.lineTo(across + 3.5, TOP - 7);
  }
  pen.fillStyle = EDIT;
  pen.fill(marks);
  nameConditions();
}

function drawWaveform({ rate, pauses, samples }) {
  const isNear = view[1] - view[0] <= LONGEST_WAVEFORM;
  const { pen, x, clip, bottom } = frame("waveform", isNear ? "Waveform, with a line at each beat" : "Waveform: zoom in to two minutes to see it");
  if (!isNear) return;
  clip();
  pen.fillStyle = BEAT;
  const [from, to] = inView(before.ends);
  for (let k = from; k < to; k++) {
    for (const time of [before.ends[k] - before.ms[k] / 1000, before.ends[k]]) pen.fillRect(x(time), TOP, 1, 8);
    pen.fillRect(x(before.ends[k]), TOP, 0.4, bottom - TOP);
  }
  const line = new Path2D();
  let first = 0, delay = 0;
  for (const [end, seconds] of [...pauses, [samples.length, 0]]) {
    const place = (time) => Math.min(end, samples.length, Math.max(first, Math.round((time - delay) * rate)));
    for (let k = place(view[0] - 1), isDown = false; k < place(view[1] + 1); k++) {
      const level = samples.charCodeAt(k) - 63;
      if (level >= 0) line[isDown ? "lineTo" : "moveTo"](x(k / rate + delay), bottom - (level / 63) * (bottom - TOP));
      isDown = level >= 0;
    }
    [first, delay] = [end, delay + seconds];
  }
  pen.strokeStyle = INK;
  pen.stroke(line);
}

function show(from, length) {
  length = Math.min(Math.max(length, SHORTEST_VIEW), whole[1] - whole[0]);
  from = Math.max(whole[0], Math.min(from, whole[1] - length));
  view = [from, from + length];
  const range = heights();
  drawIntervals("before", "Intervals as recorded (ms)", before, range);
  drawIntervals("after", "After correction (ms)", after, range);
  if (data.waveform) drawWaveform(data.waveform);
  document.getElementById("range").value = `${clock(view[0])} to ${clock(view[1])}`;
}

// `share` is the place across the view that stays where it is.
function zoom(factor, share = 0.5) {
  const length = view[1] - view[0], next = Math.max(length * factor, SHORTEST_VIEW);
  show(view[0] + share * (length - next), next);
}

for (const canvas of document.querySelectorAll("canvas")) {
  const share = (event) => (event.clientX - canvas.getBoundingClientRect().left - LEFT) / (canvas.clientWidth - LEFT - RIGHT);
  let held = null;
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.3 : 1 / 1.3, share(event));
  }, { passive: false });
  canvas.addEventListener("pointerdown", (event) => { held = view[0] + share(event) * (view[1] - view[0]); });
  for (const end of ["pointerup", "pointerleave"]) canvas.addEventListener(end, () => { held = null; });
  canvas.addEventListener("pointermove", (event) => {
    const length = view[1] - view[0], time = view[0] + share(event) * length;
    if (held !== null) return show(held - share(event) * length, length);
    const edit = data.edits[firstAfter(editTimes, time - length / 200)];
    document.getElementById("pointed").value = edit?.[0] < time + length / 200 ? `At ${clock(edit[0])}: ${edit[1]}.` : "";
  });
}
document.getElementById("zoom-in").onclick = () => zoom(0.4);
document.getElementById("zoom-out").onclick = () => zoom(2.5);
document.getElementById("reset").onclick = () => show(whole[0], Infinity);
window.onresize = () => zoom(1);
show(whole[0], Infinity);
