// The controls that a replay and a live run have in common.

import { button, clamp, make, setText } from "#dom";
import { bind } from "#keys";

/** @param {() => void} toggle */
export function playButton(toggle) {
  const element = button({ id: "play", class: "primary" }, toggle);
  bind("Play or pause", { " ": toggle });
  /** @param {boolean} isPlaying */
  const show = (isPlaying) => {
    element.dataset.playing = `${isPlaying}`;
    setText(element, isPlaying ? "Pause" : "Play");
  };
  return { element, show };
}

/**
 * @param {number[]} speeds
 * @param {(speed: number) => void} choose
 */
export function speedMenu(speeds, choose) {
  const options = speeds.map((speed) => make("option", { value: `${speed}` }, `${speed}×`));
  const menu = make("select", { id: "speed", "aria-label": "Speed" }, ...options);
  menu.addEventListener("change", () => {
    choose(Number(menu.value));
    menu.blur();
  });
  /** @param {number} step */
  const shift = (step) => () => {
    menu.selectedIndex = clamp(menu.selectedIndex + step, 0, speeds.length - 1);
    choose(Number(menu.value));
  };
  bind("Slower or faster", { "-": shift(-1), "+": shift(1), "=": shift(1) });
  return menu;
}
