// The table of a sweep's scenarios.

mountTable(
  byId("scenarios"),
  [
    { title: "No.", number: true, value: (row) => row.number, show: (row) => row.number },
    { title: "Scenario", value: (row) => row.label },
    { title: "Status", value: (row) => row.status },
    { title: "Cost", number: true, value: (row) => row.cost },
    { title: "Cable", number: true, value: (row) => row.cable },
    { title: "Traffic", number: true, value: (row) => row.traffic },
    { title: "Gap", number: true, value: (row) => row.gap, show: (row) => percent(row.gap, 2) },
    { title: "Trade-off", value: (row) => (row.unbeaten ? "unbeaten" : null) },
    { title: "Design", value: (row) => row.design },
  ],
  data,
  { firstCount: 100, printCount: Infinity },
);
