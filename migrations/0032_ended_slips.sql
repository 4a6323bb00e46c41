-- A slip ends for good with its maker's access. These would have worked again.
DELETE FROM handover_links l
WHERE NOT EXISTS (
    SELECT FROM users member, users maker
    WHERE member.id = l.user_id AND member.active AND maker.id = l.issued_by AND maker.active
        AND (maker.role = 'admin' OR maker.id = member.agent_id));
