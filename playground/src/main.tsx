import { render } from "preact";
import { App } from "./app";
import { firstEntry } from "./history";
import "./style/index.css";

void firstEntry().then((entry) => {
  document.body.replaceChildren();
  render(<App first={entry} />, document.body);
});
