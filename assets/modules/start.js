// Names what each button does, and sets everything going.
import { change, forgetChanges, undo } from "./changes.js";
import { pin, watchControls } from "./controls.js";
import { watchEditor } from "./editor.js";
import { redraw } from "./figures.js";
import { pickView } from "./files.js";
import { followTheFile } from "./following.js";
import { askAgain, send, watchServer } from "./gate.js";
import { watchForHelp } from "./help.js";
import { present, step, watchKeys } from "./lecture.js";
import { restore, showShelf } from "./models.js";
import { watchPage } from "./paint.js";
import { labelPlay, play } from "./player.js";
import { watchFigures } from "./pointing.js";
import { run } from "./running.js";
import { lectureActions, watchLectures } from "./sequences.js";
import { copyLink, exportCard, save, share } from "./share.js";
import { watchPointer } from "./sliders.js";
import { followAddress } from "./state.js";
import { switchTheme, watchTheme } from "./theme.js";
import { uploadActions, watchDrops } from "./uploads.js";

watchTheme(redraw);
followAddress(send);
watchControls({
  ...lectureActions,
  ...uploadActions,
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
  step: (button) => step(Number(button.dataset.by)),
  theme: switchTheme,
  undo,
});
watchPage(labelPlay);
watchPointer();
watchFigures();
watchEditor();
watchDrops();
watchForHelp();
watchKeys();
watchLectures();
watchServer();
followTheFile();
