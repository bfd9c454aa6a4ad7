export function isTypeScript(file: string): boolean {
  return /\.(?:[cm]?ts|tsx)$/.test(file);
}

/** `a.d.ts`, and `a.d.css.ts`, which describes `a.css`. */
export function isDeclarationFile(file: string): boolean {
  return /\.d\.(?:[cm]?ts|[^./\\]+\.ts)$/.test(file);
}

/** A single-file component: markup with scripts inside. */
export function isComponent(file: string): boolean {
  return /\.(?:vue|svelte|astro)$/.test(file);
}

/** Whether loading the file runs code that can load others. */
export function isCode(file: string): boolean {
  return (/\.(?:[cm]?[jt]s|[jt]sx)$/.test(file) && !isDeclarationFile(file)) || isComponent(file);
}

export function isInstalled(file: string): boolean {
  return /[/\\]node_modules[/\\]/.test(file);
}

/** The JavaScript that a declaration file describes. Any other file is given back. */
export function describedFile(file: string): string {
  return file.replace(/\.d\.([cm]?)ts$/, '.$1js');
}

/** The name of the JavaScript that a file compiles to or describes. Any other file is given back. */
export function compiledFile(file: string, preservesJsx: boolean): string {
  return file.replace(/\.tsx$/, preservesJsx ? '.jsx' : '.js').replace(/(?:\.d)?\.([cm]?)ts$/, '.$1js');
}
