// The usual times of a schedule as a list and a clock, in step with the cron expression.
import { byId, el, labelled, option, select } from "./dom.js";

const DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
// By the last three fields of the expression.
const REPEATS = new Map([
  ["* * *", "Every day"],
  ["* * 1-5", "Monday to Friday"],
  ...DAYS.map((day, at) => [`* * ${(at + 1) % 7}`, `Every ${day}`]),
  ["1 * *", "On the first of the month"],
]);
const HOURLY = "0 * * * *";

export function chooseTimes() {
  const [cron, zone] = [byId("cron"), byId("timezone")];
  const write = () => {
    const [hour, minute] = (clock.value || "06:00").split(":").map(Number);
    if (repeat.value)
      cron.value = repeat.value === HOURLY ? HOURLY : `${minute} ${hour} ${repeat.value}`;
    clock.disabled = !REPEATS.has(repeat.value);
  };
  const show = () => {
    const [, minute, hour, days] =
      /^([0-5]?\d) ([01]?\d|2[0-3]) (.+)$/.exec(cron.value.trim()) ?? [];
    repeat.value = REPEATS.has(days) ? days : cron.value.trim() === HOURLY ? HOURLY : "";
    clock.disabled = !REPEATS.has(days);
    clock.value = clock.disabled ? "" : `${hour.padStart(2, "0")}:${minute.padStart(2, "0")}`;
  };
  const choose = () => {
    write();
    if (repeat.value) show();
    else cron.focus();
  };
  const options = [...REPEATS, [HOURLY, "Every hour"], ["", "As the cron expression says"]].map(
    (each) => option(...each),
  );
  const repeat = select(options, "", choose, { id: "repeat" });
  const clock = el("input", {
    id: "clock",
    type: "time",
    required: true,
    input: () => clock.value && write(),
  });
  byId("when").prepend(labelled("Repeat", repeat), labelled("At", clock));
  cron.addEventListener("input", show);
  show();
  zone.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
}
