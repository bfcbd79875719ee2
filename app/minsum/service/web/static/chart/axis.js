// The labels of the chart's time axis. Only the service knows working hours and holidays well
// enough to place dates, so it is asked for those.

import { get } from "../shared/api.js";
import { number, ticks } from "../shared/words.js";

const DATE_WIDTH = 105;

export class Axis {
  #dates = null;
  #wanted = "";
  #asking = false;

  constructor(instance, unit, onChange) {
    [this.instance, this.unit, this.onChange] = [instance, unit, onChange];
  }

  /** The unit is named only over numbers. */
  get title() {
    return this.instance.clock && this.#dates?.length !== 0 ? "" : this.unit;
  }

  /** Pairs of a time and its label. Until new dates arrive, the last ones stay true. */
  labels(from, to, width) {
    const scale = this.instance.time_scale;
    if (this.instance.clock) {
      const most = Math.max(1, Math.min(50, Math.floor(width / DATE_WIDTH)));
      const [start, end] = [BigInt(Math.floor(from * scale)), BigInt(Math.ceil(to * scale))];
      this.#want(`start=${start}&end=${end}&most=${most}`);
      if (this.#dates?.length !== 0) return (this.#dates ?? []).filter(([time]) => from <= time && time <= to);
    }
    const room = 50 + 7 * number(Math.round(to)).length;
    return ticks(from, to, Math.max(2, width / room), 1 / scale).map((time) => [time, number(time)]);
  }

  async #want(query) {
    if (query === this.#wanted || this.#asking) return;
    [this.#wanted, this.#asking] = [query, true];
    const { id, time_scale: scale } = this.instance;
    const answer = await get(`v1/instances/${id}/ticks?${query}`).catch(() => ({ ticks: [] }));
    [this.#dates, this.#asking] = [answer.ticks.map(({ step, label }) => [step / scale, label]), false];
    this.onChange(); // which asks again if the view has moved on
  }
}
