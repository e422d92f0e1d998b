// What the binary hands the page. The Rust side is in src/report/scene/. Units are metres, seconds and radians.

import type Plot from "uplot";

declare global {
  type Chart = Plot;
  type ChartOptions = Plot.Options;
  type ChartAxis = Plot.Axis;

  type Point = [x: number, y: number];
  type Span = [from: number, until: number];
  type Box = [left: number, bottom: number, right: number, top: number];

  /** What does not move. */
  interface Ground {
    map: Occupancy | null;
    lanes: Lane[];
    /** The stretch of road to show first. */
    focus: [Point, Point] | null;
    markings: Markings;
    extras: Extras;
  }

  /** The people, boxes and sensors of a simulated floor, as far as they stay the same. */
  interface Extras {
    people: { name: string; radius: number; path: Point[] }[];
    boxes: { name: string; corners: Point[] }[];
    hasLaser: boolean;
    /** Whether a robot may believe itself elsewhere than it is. */
    hasLocaliser: boolean;
  }

  /** What a mission marks on the floor. */
  interface Markings {
    zones: Zone[];
    places: Spot[];
    /** One round of each robot's stops, by the robot's name. */
    errands: { robot: string; stops: Spot[] }[];
  }

  interface Zone {
    label: string;
    restriction: "keep-out" | "slow" | "one-way";
    /** Empty for a mask. */
    polygon: Point[];
    /** Of a mask: kind 1 is kept out of, and kind 2 is slow. */
    cells: Occupancy | null;
    lines: [Point, Point][];
    /** Where its label goes. */
    middle: Point | null;
  }

  interface Spot {
    name: string;
    at: Point;
    yaw: number | null;
  }

  interface Occupancy {
    width: number;
    height: number;
    resolution: number;
    origin: [x: number, y: number, yaw: number];
    /** Row by row from the bottom: 3 × length + kind, where 0 is free, 1 occupied and 2 unknown. */
    runs: number[];
  }

  interface Lane {
    name: string;
    width: number;
    centre: Point[];
    /** The stretch from which its cars neither see nor hear other lanes. */
    hidden: Point[];
  }

  interface Actor {
    id: number;
    name: string;
    radius: number;
    /** Of a car. */
    size: [length: number, width: number] | null;
    /** Robots of one group share a colour; `null` is a car without radio. */
    group: number | null;
    goal: Point | null;
    /** The yaw that it is to have there. */
    facing: number | null;
  }

  interface Plan {
    from: number;
    paths: { robot: number; points: [time: number, x: number, y: number][] }[];
    meetings: { name: string; robots: number[]; within: number; span: Span; place: Point }[];
    schedule: Commitment[];
  }

  interface Commitment {
    event: string;
    /** The same in plain words. */
    meaning: string;
    robot: number;
    window: Span;
    actual: number | null;
    outcome: "open" | "met" | "late" | "missed" | "replaced";
  }

  /** A time in which the robots of a meeting were as near as it asks. */
  interface Together {
    name: string;
    robots: number[];
    within: number;
    span: Span;
  }

  /** One tick; frames.js unpacks the rows. */
  interface PackedFrame {
    time: number;
    says: string[];
    rows: number[][];
    accelerations?: [car: number, actual: number, wish: number][];
    beliefs?: number[][];
    people?: Point[];
    boxes?: number[];
  }

  /** The fleet's worst at a tick, or over several. */
  type Measures = [time: number, gap: number | null, violation: number, error: number, rounds: number];

  interface Outcome {
    kind: string;
    promise: string;
    kept: boolean;
    outcome: string;
    time: number;
    robots: string[];
    together?: Together;
    cause?: { time: number; robots: string[]; text: string };
  }

  interface Figure {
    label: string;
    value: string;
    isBetter: boolean;
    meaning: string;
  }

  /** Many runs of one mission. The Rust side is src/report/sweep/page.rs. */
  interface SweepReport {
    title: string;
    /** What was varied. */
    keys: string[];
    /** How many runs were asked for. */
    asked: number;
    /** The titles of each run's figures. */
    metrics: string[];
    settings: {
      values: string[];
      cleanRuns: [Share, text: string];
      keptPromises: [Share, text: string];
      ignoresTheSeed: boolean;
      runs: { kept: boolean; figures: (number | null)[] }[];
      failures: SweepFailure[];
    }[];
    broken: [promise: string, runs: number][];
  }

  interface SweepFailure {
    seed: string;
    verdict: string;
    trouble: string;
    replay: string;
    files: string | null;
  }

  /** From 0 to 1, with its confidence interval. */
  interface Share {
    mean: number;
    low: number;
    high: number;
  }

  /** The settings that a sweep plots, and the keys whose values their names are. */
  interface Rows {
    names: string[];
    meaning: string;
  }

  interface Note {
    time: number;
    text: string;
  }

  interface Convergence {
    lowerBound: number;
    turns: { turn: number; robot: number; length: number; broken: number; weight: number; sketch: Point[] }[];
  }

  interface RunReport {
    title: string;
    promises: Outcome[];
    figures: Figure[];
    ground: Ground;
    cast: Actor[];
    plans: Plan[];
    frames: PackedFrame[];
    measures: Measures[];
    notes: Note[];
    convergence: Convergence | null;
  }

  /** Sent when a live page connects, and whenever it changes. */
  interface Setting {
    title: string;
    kind: "road" | "floor" | "fleet";
    ground: Ground;
    plan: Plan | null;
  }

  /** One world of a live page; a comparison has two. */
  interface Pane {
    label: string;
    cast: Actor[];
    frame: PackedFrame;
    measures: Measures;
    figures: Figure[];
    meetings: Together[];
    negotiations: { robot: number; rounds: [offer: number, error: number][]; chosen: number }[];
  }

  interface Update {
    paused: boolean;
    speed: number;
    loss: number;
    dials: { demand: number | null; withoutRadio: number | null; delay: number } | null;
    panes: Pane[];
    /** Of a second world that is not shown. */
    unseen: Measures | null;
    note: Note | null;
  }

  type Order =
    | { do: "pause"; paused: boolean }
    | { do: "step" | "restart" | "add_car" }
    | { do: "speed"; speed: number }
    | { do: "loss"; loss: number }
    | { do: "radio"; robot: number; pane: number; cut: boolean }
    | { do: "break_down"; robot: number; pane: number; broken: boolean }
    | { do: "demand"; demand: number }
    | { do: "without_radio"; share: number }
    | { do: "delay"; delay: number }
    | { do: "compare"; on: boolean }
    | { do: "goal"; robot: number; goal: Point }
    | { do: "work"; order: object };

  /** Ahead, to the left, and turning. */
  type Twist = [number, number, number];

  /** One robot at one moment. */
  interface Sample {
    actor: Actor;
    x: number;
    y: number;
    yaw: number;
    speed: number;
    wish: Twist;
    command: Twist;
    /** Of a car. */
    accelerations: { actual: number; wish: number };
    guard: boolean;
    offline: boolean;
    broken: boolean;
    status: string;
    neighbours: number[];
  }

  /** What is on the floor at one moment beside the robots, and what they make of it. */
  interface Surroundings {
    /** Where each person of the extras is. */
    people: Point[];
    /** Which of their boxes are there. */
    boxes: number[];
    /** By robot. */
    beliefs: Map<number, Belief>;
  }

  interface Belief {
    /** The believed pose less the true one. */
    error: [x: number, y: number, yaw: number];
    /** What it takes for people. */
    tracks: { at: Point; velocity: Point; radius: number }[];
  }

  /** All that a stage draws on its ground. */
  interface Shot {
    time: number;
    samples: Sample[];
    plan: Plan | null;
    trails: Map<number, Point[]>;
    selected: number | null;
    /** Robots that are ringed beside the selected one. */
    marked?: number[];
    /** Those that are on now. */
    meetings?: Together[];
    /** Those that are yet to begin. */
    planned?: Plan["meetings"];
    surroundings?: Surroundings;
    /** A goal on its way to a new place. */
    moved?: { robot: number; goal: Point } | null;
    /** Paths to draw instead of the plan's. */
    sketches?: Map<Actor, Point[]>;
  }
}
