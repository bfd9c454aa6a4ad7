/** A failure that the user can fix. Its message is one line, and is shown with no stack trace. */
export class UserError extends Error {
  override name = 'UserError';
}
