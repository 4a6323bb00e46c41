DROP INDEX users_by_piece;
DROP FUNCTION pieces_of;
