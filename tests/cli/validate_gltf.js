// Prints the errors and warnings that Khronos's validator finds in a glb file, as JSON.
const validator = require("gltf-validator");
const bytes = new Uint8Array(require("fs").readFileSync(process.argv[2]));
const isAFault = (message) => message.severity < 2;
validator.validateBytes(bytes).then((report) => console.log(JSON.stringify(report.issues.messages.filter(isAFault))));
