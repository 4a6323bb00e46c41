-- What a clerk has said that the columns of an insurer's files hold: {heading: role}.
CREATE TABLE provider_columns (
    provider_id uuid PRIMARY KEY REFERENCES benefit_providers,
    choices jsonb NOT NULL
);

-- How the preview read the file, so that applying it reads it in the same way.
ALTER TABLE policy_uploads ADD COLUMN layout jsonb;

CREATE OR REPLACE VIEW records.policy_uploads AS
SELECT id, file_name, percent, counts,
    CASE WHEN stage IN ('checking', 'applying') AND alive_at < now() - interval '30 seconds'
        THEN 'interrupted' ELSE stage END AS stage,
    layout
FROM policy_uploads;
