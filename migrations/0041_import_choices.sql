-- What a clerk has said that a file's headings and values mean: {question: answer}. The scope is an
-- insurer's id, or the name of an import.
CREATE TABLE import_choices (
    scope text PRIMARY KEY,
    choices jsonb NOT NULL
);
INSERT INTO import_choices SELECT provider_id::text, choices FROM provider_columns;
DROP TABLE provider_columns;

UPDATE policy_uploads
SET layout = jsonb_build_object('scope', layout -> 'provider_id', 'choices', layout -> 'choices', 'questions', '[]'::jsonb)
WHERE layout IS NOT NULL;

ALTER TABLE member_uploads ADD COLUMN layout jsonb NOT NULL DEFAULT '{"choices": {}, "questions": []}';
