// The solver's messages are written for the command line and for spot files. Here they are put in
// the words of the form.

const FIELD_NAMES = {
  add_allin: "Add all-in",
  force_allin: "Force all-in",
  allin_threshold: "All-in above",
  raise_cap: "Raises a street",
  add_lines: "Lines to add",
  remove_lines: "Lines to remove",
  merge_sizes: "Merging",
};
const KEYS = new RegExp(`\\b(${Object.keys(FIELD_NAMES).join("|")})\\b`, "g");

const REWORDINGS = [
  [/write \{rate: .*\}/, "give one, as in 5%, or clear the cap"],
  [/icm and rake: /, ""],
  [/^icm: /, "tournament: "],
  [/ under icm\b/, " in the tournament"],
  [/, or leave it out$/, ", or leave it blank"],
  [/[Dd]rop --fast to solve( this spot)? exactly/, "choose Exact"],
  [/(with|add) --fast( in place of --bits)?/g, "with the Fast method"],
  [/--fast/g, "the Fast method"],
  [/drop --bits/, "clear Bits"],
  [/--bits (\d+)/g, "Bits set to $1"],
  [/add --texassolver \S+$/, "choose it under “Also in this spot”"],
  [/; use --export/, ""],
  [/add --board (\w+)/, "set the board to $1"],
  [/give --board/, "set the board"],
  [/give it to --oop or --ip/, "paste it under a grid"],
  [/ \(without --small\)/, " (not small)"],
  [/make one with `metacfr solve --save`/, "open a file that Save wrote"],
  [/; choose another path$/, "; make room in the folder, or allow writing to it"],
  [/`?\bchip: ([\d.]+)`?/g, "Round to $1"],
  [/`chip`/g, "“Round to”"],
  [KEYS, (key) => `“${FIELD_NAMES[key]}”`],
  [/`([^`]+)`/g, "“$1”"],
];

export const capital = (text) => text.replace(/^(oop\b|ip\b|.)/, (start) => start.toUpperCase());

/** A message or a note of the server's, ready to be shown. */
export const sentence = (text) =>
  capital(REWORDINGS.reduce((words, [old, better]) => words.replace(old, better), text));
