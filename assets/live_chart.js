// A Plotly chart that takes new figures in place. Mounted by streamsim_core/ui/widgets/live_chart.py.

let library;

// Plotly is already on the page if Streamlit has drawn a chart of its own.
function loadPlotly(address) {
  library ??= window.Plotly
    ? Promise.resolve(window.Plotly)
    : new Promise((loaded, failed) => {
        const script = document.createElement("script");
        script.src = address;
        script.onload = () => loaded(window.Plotly);
        script.onerror = () => {
          library = undefined; // the next figure tries again
          failed(new Error("The chart could not be loaded. Reload the page."));
        };
        document.head.append(script);
      });
  return library;
}

const FULL_SCREEN = {
  name: "Fullscreen",
  title: "Fullscreen",
  icon: { width: 8, height: 8, path: "M0 0h3v1H1v2H0zM8 0v3H7V1H5V0zM8 8H5V7h2V5h1zM0 8V5h1v2h2v1z" },
  click: (chart) =>
    document.fullscreenElement ? document.exitFullscreen() : chart.requestFullscreen(),
};

function newChart(parent) {
  const chart = document.createElement("div");
  chart.className = "live-chart";
  // The sidebar changes the chart's width without changing the window's.
  chart.sizeWatcher = new ResizeObserver(async () => {
    if (chart.data && chart.clientWidth) (await library).Plots.resize(chart);
  });
  chart.sizeWatcher.observe(chart);
  return parent.appendChild(chart);
}

async function draw(chart, { figure, config, address }) {
  const Plotly = await loadPlotly(address);
  const { data, layout } = JSON.parse(figure);
  const { height, ...fitted } = layout; // the chart fills its box, which may be the whole screen
  const font = { ...layout.font, family: getComputedStyle(chart).fontFamily };
  if (!chart.settings) {
    chart.textContent = "";
    chart.settings = { ...config, modeBarButtonsToAdd: [FULL_SCREEN] }; // a new one redraws it all
  }
  await Plotly.react(chart, data, { ...fitted, font, autosize: true }, chart.settings);
}

export default function ({ data, parentElement }) {
  const chart = parentElement.querySelector(".live-chart") ?? newChart(parentElement);
  chart.ariaBusy = "true";
  draw(chart, data)
    .catch((error) => (chart.textContent = error.message))
    .finally(() => (chart.ariaBusy = "false"));
  return async () => {
    chart.sizeWatcher.disconnect();
    (await library)?.purge(chart);
  };
}
