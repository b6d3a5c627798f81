// Names what each button does, and sets everything going.
import { change, forgetChanges, undo } from "./changes.js";
import { pin, present, watchControls } from "./controls.js";
import { watchEditor } from "./editor.js";
import { redraw } from "./figures.js";
import { pickText, pickView, watchDrops } from "./files.js";
import { askAgain, send, watchServer } from "./gate.js";
import { watchForHelp } from "./help.js";
import { restore, showShelf } from "./models.js";
import { watchPage } from "./paint.js";
import { watchFigures } from "./pointing.js";
import { run } from "./running.js";
import { copyLink, exportCard, save, share } from "./share.js";
import { play, watchPointer } from "./sliders.js";
import { followAddress } from "./state.js";
import { switchTheme, watchTheme } from "./theme.js";

watchTheme(redraw);
followAddress(send);
watchControls({
  again: askAgain,
  change,
  close: (button) => button.closest("dialog").close(),
  copy: copyLink,
  dismiss: forgetChanges,
  export: exportCard,
  open: pickView,
  pin,
  play,
  present,
  restore,
  run,
  save,
  share,
  shelf: showShelf,
  theme: switchTheme,
  undo,
  upload: pickText,
});
watchPage();
watchPointer();
watchFigures();
watchEditor();
watchDrops();
watchForHelp();
watchServer();
