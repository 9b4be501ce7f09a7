-- The log and the trigger of version 1, as the reference for what a writer pays. Blank lines end statements.
CREATE TABLE lca_bench_old_log (id int8 GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    sign int2, source text, target text, weight text, CONSTRAINT made_by_lca_sync CHECK (1 = 1))

CREATE OR REPLACE FUNCTION public.lca_bench_old_note()
 RETURNS trigger
 LANGUAGE plpgsql
 SECURITY DEFINER
 SET search_path TO 'pg_catalog', 'pg_temp'
 SET extra_float_digits TO '3'
AS $function$
DECLARE gone text[] COLLATE "C"; come text[] COLLATE "C";
BEGIN
    IF TG_LEVEL = 'STATEMENT' THEN UPDATE "public"."lca_bench_old_state" SET turn = turn + 1, stamp = '' WHERE stamp <> 'writing'; RETURN NULL; END IF;
    BEGIN
        IF TG_OP <> 'INSERT' THEN gone := ARRAY[NULLIF((OLD."a")::text COLLATE "C", ''), NULLIF((OLD."b")::text COLLATE "C", ''), OLD."w"::text]; END IF;
        IF TG_OP <> 'DELETE' THEN come := ARRAY[NULLIF((NEW."a")::text COLLATE "C", ''), NULLIF((NEW."b")::text COLLATE "C", ''), NEW."w"::text]; END IF;
    EXCEPTION WHEN undefined_column OR undefined_function OR datatype_mismatch THEN RETURN NULL;
    END;
    IF gone = come THEN RETURN NULL; END IF;
    IF gone IS NOT NULL THEN INSERT INTO "public"."lca_bench_old_log" (sign, source, target, weight) VALUES (-1, gone[1], gone[2], gone[3]); END IF;
    IF come IS NOT NULL THEN INSERT INTO "public"."lca_bench_old_log" (sign, source, target, weight) VALUES (1, come[1], come[2], come[3]); END IF;
    RETURN NULL;
END$function$

CREATE TRIGGER lca_bench_old_note AFTER INSERT OR UPDATE OR DELETE ON bench_edges
    FOR EACH ROW EXECUTE FUNCTION lca_bench_old_note()
