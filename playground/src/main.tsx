import { render } from "preact";
import { openAddress } from "./address";
import { App } from "./app";
import "./style/index.css";

void openAddress().then((opened) => {
  document.body.replaceChildren();
  render(<App opened={opened} />, document.body);
});
