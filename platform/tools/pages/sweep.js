// The page of a sweep: any column against any other, and the table.

const plotLayout = { height: 460, left: 80, right: 170, top: 16, bottom: 44 };

/**
 * A column that holds anything but numbers gets a place for each text.
 * @param {SweepPoint[]} points @param {number} column @param {[number, number]} range
 * @returns {{scale: d3.AxisScale<any>, place: (point: SweepPoint) => number}}
 */
function scaleFor(points, column, range) {
    if (points.some(point => point.numbers[column] === null)) {
        const scale = d3.scalePoint().domain(points.map(point => point.cells[column])).range(range).padding(0.5);
        return { scale, place: point => Number(scale(point.cells[column])) };
    }
    const [low = 0, high = 0] = d3.extent(points, point => point.numbers[column]);
    const margin = (high - low || Math.abs(high) || 1) / 20;
    const scale = d3.scaleLinear([low - margin, high + margin], range);
    return { scale, place: point => Number(scale(Number(point.numbers[column]))) };
}

/** @param {SweepPoint} point */
function classOf(point) {
    return point.is_on_front ? "front" : point.is_feasible ? "" : "out";
}

/** @param {Place} parent @param {Sweep} sweep @param {number} across @param {number} up */
function drawPlot(parent, { columns, points }, across, up) {
    const { height, left, right, top, bottom } = plotLayout;
    const shown = points.filter(point => [across, up].every(column => columns[column].is_varied || point.numbers[column] !== null));
    const x = scaleFor(shown, across, [left, fullWidth - right]);
    const y = scaleFor(shown, up, [height - bottom, top]);
    parent.selectAll("svg").remove();
    const drawing = addDrawing(parent, `${columns[up].name} against ${columns[across].name}`, fullWidth, height);
    addAxis(drawing, d3.axisBottom(x.scale).tickSize(top + bottom - height).tickPadding(8), 0, height - bottom);
    addAxis(drawing, d3.axisLeft(y.scale).tickSize(left + right - fullWidth).tickPadding(8), left, 0);
    drawing.append("text").attr("x", (left + fullWidth - right) / 2).attr("y", height - 4).attr("text-anchor", "middle")
        .text(columns[across].name);
    drawing.append("text").attr("transform", `translate(12,${(height - bottom) / 2}) rotate(-90)`)
        .attr("text-anchor", "middle").text(columns[up].name);

    // With more goals than the plot has axes, the front is a surface, and a line through its points would mislead.
    const front = shown.filter(point => point.is_on_front).sort((one, other) => x.place(one) - x.place(other));
    if (columns.every(({ goal }, column) => (goal !== null) === (column === across || column === up)))
        drawing.append("path").attr("class", "front-line")
            .attr("d", d3.line()(front.map(point => [x.place(point), y.place(point)])) ?? "");
    if (front.length <= 30)
        drawing.append("g").selectAll("text").data(front).join("text").attr("class", "faint")
            .attr("x", point => x.place(point) + 10).attr("y", point => y.place(point) - 6)
            .text(point => fitted(point.cells.filter((_, column) => columns[column].is_varied).join(", "), right));
    const dots = drawing.append("g").selectAll("circle").data(shown).join("circle")
        .attr("class", point => `point ${classOf(point)}`).attr("cx", x.place).attr("cy", y.place)
        .attr("r", point => point.is_on_front ? 7 : 5);
    addTips(dots, point => [...columns.map(({ name }, column) => `${name}: ${point.cells[column]}`), point.verdict].join("\n"));
}

/** @param {Sweep} sweep */
function showSweep(sweep) {
    const { columns, points } = sweep;
    const count = (/** @type {(point: SweepPoint) => boolean} */ test) => whole(points.filter(test).length);
    const main = beginPage(sweep.title, sweep.notes.join(" · "), [
        ["Points", whole(points.length)],
        ["Meet every requirement", count(point => point.is_feasible)],
        ["On the Pareto front", count(point => point.is_on_front)],
    ]);
    const plot = addSection(main, "Trade-offs", "A point is on the Pareto front if no other that meets the requirements " +
        "is as good in every goal, and better in one.", "wide");
    const firstFigure = columns.findIndex(column => !column.is_varied);
    const goal = columns.findIndex(column => !column.is_varied && column.goal);
    const chosen = [Math.max(0, columns.findIndex((column, index) => column.goal && index !== goal)), goal < 0 ? firstFigure : goal];
    ["Across ", "Up "].forEach((name, axis) => {
        const menu = plot.append("label").text(name).append("select");
        menu.selectAll("option").data(columns).join("option").text(column => column.name);
        menu.property("selectedIndex", chosen[axis]).on("change", () => {
            chosen[axis] = menu.property("selectedIndex");
            drawPlot(plot, sweep, chosen[0], chosen[1]);
        });
    });
    addLegend(plot, [["on the front", "var(--accent)"], ["beaten", "var(--faint)"], ["fails a requirement", "var(--bad)"]]);
    drawPlot(plot, sweep, chosen[0], chosen[1]);
    addTable(addSection(main, "Points", "", "wide"), [...columns.map(column => column.name), "result"],
             points.map(point => [...point.cells, point.verdict])).attr("class", (_, row) => classOf(points[row]));
}

showSweep(/** @type {Sweep} */ (pageData()));
