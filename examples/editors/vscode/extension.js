const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: "kanon", args: ["lsp", ...workspace.getConfiguration("kanon").get("flags")] };
  client = new LanguageClient("kanon", "Kanon", server, { documentSelector: [{ language: "eunoia" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
