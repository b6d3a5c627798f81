// Dash loads this file before it has drawn the shell, which the modules need.
const WAIT = 10; // ms

function start() {
  if (document.getElementById("app")) import("./modules/start.js");
  else setTimeout(start, WAIT);
}

start();
