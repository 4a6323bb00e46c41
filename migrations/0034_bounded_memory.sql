-- Uncompressed, so that a piece can be read without all that is before it.
ALTER TABLE uploaded_files ALTER COLUMN content SET STORAGE EXTERNAL;
UPDATE uploaded_files SET content = content || ''::bytea;

-- The account that a count is about, so that a new password clears all of its counts.
ALTER TABLE sign_in_attempts ADD COLUMN account_hash bytea;
CREATE INDEX attempts_by_account ON sign_in_attempts (account_hash);
