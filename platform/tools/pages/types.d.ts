// The data that a page is given. docs/exploration.md says what the figures mean.

type Place = d3.Selection<any, any, any, any>;
type Named<T> = Record<string, T>;
type Budget = Named<number>;

interface Distribution {
    count: number;
    total: number;
    minimum: number;
    mean: number;
    worst: number;
    worst_at: number;
    histogram?: { from: number; step: number; counts: number[] };
}

interface ProcessorFigures {
    clock_hertz: number;
    time: Budget;
    interrupts: Named<{ level: number; requests: number; latency: Distribution; handler: Distribution }>;
    longest_masked: Named<{ length: number; at: number; from: string; to: string | null }>;
    regions: Named<Distribution & { time: Budget }>;
    functions: Named<{ self: number; total: number; calls: number; instructions: number }>;
}

interface BusFigures {
    clock_hertz: number;
    total: number;
    utilisation: number;
    masters: Named<{ wait: Distribution }>;
    traffic: {
        master: string;
        device: string;
        function_code: string;
        cycles: number;
        wait_states: number;
        e_synchronisation: number;
        busy: number;
    }[];
    over_time: { slice: number; busy: Named<number[]> };
}

interface Statistics extends ProcessorFigures {
    clocks: number;
    instructions: number;
    simulated_seconds: number;
    buses: Named<BusFigures>;
    counters: Named<Named<number>>;
    variables?: Named<number>;
    all_processors: { count: number; instructions: number };
    processors?: Named<ProcessorFigures>;
}

interface DeviceLayout {
    name: string;
    type: string;
    first: number | null;
    irq: number;
    behind: string;
    before: string;
}

interface Block {
    lines: string[];
    colour: string;
}

interface BusLayout {
    name: string;
    has_processor: boolean;
    model?: string;
    masters: string[];
    map: string[][];
    standard: string;
    attached_masters: string[];
    devices: DeviceLayout[];
}

interface Lane {
    group: string;
    name: string;
    activity: "master" | "request" | "handler" | "region";
    /** Four numbers for each cluster: its start, its length, the clocks that it was busy, and its count. */
    spans: number[];
}

/** The caller's index, the name and the total. */
type Frame = [number, string, number];

interface Report {
    buses: BusLayout[];
    flames: Named<Frame[]>;
    timeline: { from: number; to: number; lanes: Lane[] };
    statistics: Statistics;
    firmware: string[];
    board: string;
    overrides: string[];
    ending: string;
}

interface SweepPoint {
    cells: string[];
    numbers: (number | null)[];
    verdict: string;
    is_feasible: boolean;
    is_on_front: boolean;
}

interface Sweep {
    title: string;
    notes: string[];
    is_search: boolean;
    columns: { name: string; is_varied: boolean; goal: "minimise" | "maximise" | null }[];
    points: SweepPoint[];
}

interface RunPair {
    names: string[];
    /** For each run, its figures by their dotted paths. */
    figures: [string, number][][];
}
