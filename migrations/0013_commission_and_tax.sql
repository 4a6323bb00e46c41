-- A basis point is a hundredth of a percent.
ALTER TABLE benefit_providers ADD COLUMN commission_basis_points integer NOT NULL DEFAULT 0
    CHECK (commission_basis_points BETWEEN 0 AND 10000);

-- Prices include it.
ALTER TABLE benefits ADD COLUMN tax_basis_points integer NOT NULL DEFAULT 0
    CHECK (tax_basis_points BETWEEN 0 AND 10000);

CREATE OR REPLACE VIEW records.benefits AS
SELECT b.id, b.name, b.provider_id, b.benefit_type, b.status, b.version, b.revision, b.created_at,
    json_build_object('id', p.id, 'name', p.name) AS provider,
    (SELECT v.details FROM benefit_versions v WHERE v.benefit_id = b.id AND v.version = b.version)
        AS benefit_details,
    p.registers_patients, b.tax_basis_points
FROM benefits b
JOIN benefit_providers p ON p.id = b.provider_id;
