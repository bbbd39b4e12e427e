// The page of --report, and its simpler charts.

/** @param {Place} section @param {ProcessorFigures} figures */
function drawBudget(section, { time, clock_hertz }) {
    const total = Math.max(1, time.total);
    const before = (/** @type {number} */ count) => d3.sum(budgetParts.slice(0, count), part => time[part.key]);
    const bars = addDrawing(section, "Time budget", halfWidth, 44).selectAll("rect").data(budgetParts).join("rect")
        .attr("x", (_, index) => halfWidth * before(index) / total).attr("width", part => halfWidth * time[part.key] / total)
        .attr("height", 34).attr("fill", part => part.colour);
    addTips(bars, part => `${part.name}: ${percent(time[part.key] / total)}`);
    const rows = addTable(section, ["Part", "Clocks", "Time", "Share"], budgetParts.map(({ key, name }) =>
        [name, whole(time[key]), timeText(time[key] / clock_hertz), percent(time[key] / total)]));
    rows.select("td").append("span").lower().attr("class", "swatch").style("background", (_, row) => budgetParts[row].colour);
}

/** @param {Place} section @param {BusFigures} bus */
function drawUtilisation(section, { over_time: { slice, busy }, total, clock_hertz }) {
    const [height, left, bottom] = [200, 40, 178];
    const x = d3.scaleLinear([0, total / clock_hertz], [left, halfWidth - 20]);
    const y = d3.scaleLinear([0, 1], [bottom, 8]);
    const drawing = addDrawing(section, "Bus utilisation", halfWidth, height);
    addAxis(drawing, d3.axisLeft(y).ticks(4, "%").tickSize(left + 20 - halfWidth), left, 0);
    addAxis(drawing, d3.axisBottom(x).ticks(6).tickFormat(time => timeText(Number(time))), 0, bottom);
    const startOf = (/** @type {number} */ index) => Math.min(index * slice, total);
    const series = Object.entries(busy);
    series.forEach(([name, clocks], layer) => {
        const share = (/** @type {number} */ layers, /** @type {number} */ index) => Math.min(1,
            d3.sum(series.slice(0, layers), ([, each]) => each[index]) / Math.max(1, startOf(index + 1) - startOf(index)));
        const level = (/** @type {number} */ layers) => (/** @type {number} */ index) =>
            Number(y(share(layers, Math.min(index, clocks.length - 1))));
        const area = /** @type {d3.Area<number>} */ (/** @type {unknown} */ (d3.area())).curve(d3.curveStepAfter)
            .x(index => Number(x(startOf(index) / clock_hertz))).y0(level(layer)).y1(level(layer + 1));
        const shape = drawing.append("path").attr("d", area(d3.range(clocks.length + 1)) ?? "")
            .attr("fill", palette[layer % palette.length]);
        addTips(shape, () => `${name}: ${percent(d3.sum(clocks) / total)} of the run`);
    });
    addLegend(section, series.map(([name], layer) => [name, palette[layer % palette.length]]));
}

/** @param {Place} parent @param {string} title @param {Distribution} times @param {number} hertz @param {string} colour */
function drawHistogram(parent, title, { histogram, minimum, mean, worst, worst_at }, hertz, colour) {
    if (!histogram)
        return;
    const { from, step, counts } = histogram;
    const [width, left, bottom] = [320, 40, 112];
    const card = parent.append("div");
    card.append("h3").text(title);
    card.append("p").text(`${whole(minimum)} to ${whole(worst)} clocks, mean ${d3.format(",.1f")(mean)}. ` +
                          `Worst: ${timeText(worst / hertz)}, at ${timeText(worst_at / hertz, 6)}.`);
    const margin = Math.max(0, 12 - counts.length) / 2;
    const x = d3.scaleLinear([from - margin * step, from + (counts.length + margin) * step], [left, width - 14]);
    const y = d3.scaleSqrt([0, Math.max(...counts)], [bottom, 6]);
    const drawing = addDrawing(card, title, width, bottom + 22).style("max-width", "420px");
    addAxis(drawing, d3.axisLeft(y).tickValues(y.ticks(3).filter(Number.isInteger)).ticks(3, "~s"), left, 0);
    addAxis(drawing, d3.axisBottom(x).ticks(4, ",d"), 0, bottom);
    const buckets = counts.map((count, index) => ({ count, first: from + index * step })).filter(each => each.count > 0);
    const bars = drawing.append("g").selectAll("rect").data(buckets).join("rect").attr("fill", colour)
        .attr("x", each => Number(x(each.first))).attr("width", Math.max(1, Number(x(step)) - Number(x(0)) - 1))
        .attr("y", each => Math.min(bottom - 1, Number(y(each.count))))
        .attr("height", each => Math.max(1, bottom - Number(y(each.count))));
    addTips(bars, ({ count, first }) => `${whole(first)} to ${whole(first + step - 1)} clocks: ${whole(count)} times`);
}

/** @param {Place} main @param {string} suffix @param {ProcessorFigures} figures */
function showTimings(main, suffix, { interrupts, regions, longest_masked, clock_hertz }) {
    const served = Object.entries(interrupts).filter(([, source]) => source.latency.count > 0);
    const masked = Object.entries(longest_masked).filter(([level, { at, length }]) =>
        longest_masked[Number(level) + 1]?.at !== at || longest_masked[Number(level) + 1]?.length !== length);
    const section = addSection(main, `Interrupts and regions${suffix}`, served.length === 0 ? "No interrupt was taken." :
        "Latency is from the request to the handler's first instruction. Counts are on a square-root scale.", "wide");
    const cards = section.append("div").attr("class", "columns");
    for (const [name, { level, latency, handler }] of served) {
        drawHistogram(cards, `${name}, level ${level}: latency`, latency, clock_hertz, palette[3]);
        drawHistogram(cards, `${name}: handler`, handler, clock_hertz, palette[1]);
    }
    for (const [name, region] of Object.entries(regions))
        drawHistogram(cards, `Region ${name}`, region, clock_hertz, palette[2]);
    if (masked.length === 0)
        return;
    section.append("h3").text("The longest stretches with interrupts masked");
    addTable(section, ["Up to level", "Clocks", "Time", "At", "Masked by", "Unmasked by"],
        masked.map(([level, { length, at, from, to }]) => [level, whole(length), timeText(length / clock_hertz),
            timeText(at / clock_hertz, 6), from, to ?? "the end of the run"]));
}

/** @param {Place} main @param {Statistics} statistics */
function showTraffic(main, { buses }) {
    const section = addSection(main, "Bus traffic", "Each bus counts in its own clocks.", "wide");
    addTable(section, ["Bus", "Master", "Device", "Function code", "Cycles", "Wait states", "E synchronisation", "Busy"],
        Object.entries(buses).flatMap(([name, bus]) => bus.traffic.map(row => [name, row.master, row.device,
            row.function_code.replace("_", " "), whole(row.cycles), whole(row.wait_states), whole(row.e_synchronisation),
            percent(row.busy / bus.total)])));
}

/** @param {Place} main @param {Statistics} statistics */
function showCounters(main, { buses, counters, variables }) {
    const waits = Object.entries(buses).flatMap(([bus, { masters, clock_hertz }]) => Object.entries(masters)
        .filter(([, { wait }]) => wait.count > 0).map(([master, { wait }]) => ({ title: `${master} on ${bus}`, wait, clock_hertz })));
    if (waits.length > 0) {
        const cards = addSection(main, "Waits for the bus", "From each request to its grant, in the clocks of that bus.", "wide")
            .append("div").attr("class", "columns");
        for (const { title, wait, clock_hertz } of waits)
            drawHistogram(cards, title, wait, clock_hertz, palette[3]);
    }
    addTable(addSection(main, "Counters", "", "wide"), ["Device", "Counts"],
        Object.entries({ ...counters, ...(variables && { "(variables)": variables }) }).map(([name, own]) =>
            [name, Object.entries(own).map(([key, count]) => `${key}\u00A0${whole(count)}`).join(" · ")]))
        .selectAll("td").classed("wraps", true);
}

/** @param {Statistics} statistics @returns {[string, string][]} */
function headlines(statistics) {
    const processors = Object.entries(statistics.processors ?? { "": statistics });
    const of = (/** @type {string} */ name) => statistics.processors ? `: ${name}` : "";
    const [busiest] = Object.entries(statistics.buses).sort(([, one], [, other]) => other.utilisation - one.utilisation);
    const [worst] = processors.flatMap(([name, { interrupts, clock_hertz }]) => Object.values(interrupts)
        .filter(source => source.latency.count > 0).map(source => ({ name, seconds: source.latency.worst / clock_hertz })))
        .sort((one, other) => other.seconds - one.seconds);
    const awake = d3.mean(processors, ([, { time }]) => 1 - (time.stopped + time.halted) / Math.max(1, time.total)) ?? 0;
    return [
        ["Simulated time", timeText(statistics.simulated_seconds)],
        [`Clocks${of(processors[0][0])}`, whole(statistics.clocks)],
        [`Instructions${of(`all ${processors.length}`)}`, whole(statistics.all_processors.instructions)],
        [statistics.processors ? `Awake: mean of ${processors.length}` : "Processor awake", percent(awake)],
        [Object.keys(statistics.buses).length > 1 ? `Busiest bus: ${busiest[0]}` : "Bus utilisation", percent(busiest[1].utilisation)],
        [`Worst latency${worst ? of(worst.name) : ""}`, worst ? timeText(worst.seconds) : "–"],
    ];
}

/** @param {Report} report */
function showReport(report) {
    const { statistics } = report;
    const fileName = (/** @type {string} */ path) => path.replace(/.*\//, "");
    const main = beginPage(`${report.firmware.map(fileName).join(", ")} on ${fileName(report.board)}`,
        [...report.overrides, `Ended by: ${report.ending}`].join(" · "), headlines(statistics));
    const processors = Object.entries(report.flames).map(([name, frames]) =>
        ({ name, frames, figures: statistics.processors?.[name] ?? statistics, suffix: statistics.processors ? `: ${name}` : "" }));

    showBoard(main, report);
    const budget = addSection(main, "Time budget", "Where every clock went.");
    const load = addSection(main, "Bus utilisation", "The share of time that a bus cycle is under way.");
    for (const { name, figures } of processors) {
        if (statistics.processors)
            budget.append("h3").text(name);
        drawBudget(budget, figures);
    }
    for (const [name, bus] of Object.entries(statistics.buses)) {
        if (report.buses.length > 1)
            load.append("h3").text(name);
        drawUtilisation(load, bus);
    }
    showTimeline(main, report);
    for (const { suffix, frames, figures } of processors) {
        showTimings(main, suffix, figures);
        showProfile(main, suffix, frames, figures);
    }
    showCounters(main, statistics);
    showTraffic(main, statistics);
}

showReport(/** @type {Report} */ (pageData()));
