import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  // The server reads closed imports from the disk, so it must hear when they change.
  const watcher = vscode.workspace.createFileSystemWatcher("**/*.atl");
  context.subscriptions.push(
    watcher,
    vscode.commands.registerCommand("atl.restart", () => restart(watcher)),
    vscode.workspace.onDidChangeConfiguration(async (change: vscode.ConfigurationChangeEvent): Promise<void> => {
      if (change.affectsConfiguration("atl.path")) await restart(watcher);
    }),
  );
  await restart(watcher);
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  if (running?.isRunning()) await running.dispose();
}

async function restart(watcher: vscode.FileSystemWatcher): Promise<void> {
  await deactivate();
  const command = vscode.workspace.getConfiguration("atl").get<string>("path", "atl");
  const documentSelector = ["file", "untitled"].map((scheme: string) => ({ scheme, language: "atl" }));
  client = new LanguageClient(
    "atl",
    "ATL",
    { command, args: ["lsp"] },
    { documentSelector, synchronize: { fileEvents: watcher } },
  );
  try {
    await client.start();
  } catch {
    void vscode.window.showErrorMessage(`Cannot run "${command} lsp". Install atl, or set atl.path to where it is.`);
  }
}
