import "uplot/dist/uPlot.min.css";
import "./styles/base.css";
import "./styles/layout.css";
import "./styles/views.css";
import { render } from "preact";
import { App } from "./app.js";
import { startSession } from "./state/session.js";

startSession();
render(<App />, document.body);

// Browsers allow service workers only on HTTPS and localhost; without one the page still works, online.
if (import.meta.env.PROD) navigator.serviceWorker?.register("./service-worker.js").catch(() => {});
