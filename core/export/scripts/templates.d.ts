// The bundler reads these files as text.
declare module '*.py' {
  const text: string;
  export default text;
}
declare module '*.m' {
  const text: string;
  export default text;
}
declare module '*.R' {
  const text: string;
  export default text;
}
