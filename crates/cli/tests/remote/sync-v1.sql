CREATE FUNCTION public.lca_partners_note() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET extra_float_digits TO '3'
    AS $$
DECLARE gone text[] COLLATE "C"; come text[] COLLATE "C";
BEGIN
    IF TG_LEVEL = 'STATEMENT' THEN UPDATE "public"."lca_partners_state" SET turn = turn + 1, stamp = '' WHERE stamp <> 'writing'; RETURN NULL; END IF;
    BEGIN
        IF TG_OP <> 'INSERT' THEN gone := ARRAY[NULLIF((OLD."a")::text COLLATE "C", ''), NULLIF((OLD."b")::text COLLATE "C", ''), NULL::text]; END IF;
        IF TG_OP <> 'DELETE' THEN come := ARRAY[NULLIF((NEW."a")::text COLLATE "C", ''), NULLIF((NEW."b")::text COLLATE "C", ''), NULL::text]; END IF;
    EXCEPTION WHEN undefined_column OR undefined_function OR datatype_mismatch THEN RETURN NULL;
    END;
    IF gone = come THEN RETURN NULL; END IF;
    IF gone IS NOT NULL THEN INSERT INTO "public"."lca_partners_log" (sign, source, target, weight) VALUES (-1, gone[1], gone[2], gone[3]); END IF;
    IF come IS NOT NULL THEN INSERT INTO "public"."lca_partners_log" (sign, source, target, weight) VALUES (1, come[1], come[2], come[3]); END IF;
    RETURN NULL;
END$$;
CREATE TABLE public.e (
    id integer NOT NULL,
    a text,
    b text
);
CREATE TABLE public.lca_partners_log (
    id bigint NOT NULL,
    sign smallint,
    source text,
    target text,
    weight text,
    CONSTRAINT made_by_lca_sync CHECK ((1 = 1))
);
ALTER TABLE public.lca_partners_log ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.lca_partners_log_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.lca_partners_state (
    version integer NOT NULL,
    settings text,
    turn bigint,
    stamp text,
    answers bigint,
    CONSTRAINT made_by_lca_sync CHECK ((1 = 1))
);
CREATE TABLE public.partners (
    vertex text NOT NULL,
    answer text,
    CONSTRAINT made_by_lca_sync CHECK ((1 = 1))
);
INSERT INTO public.e VALUES (1, 'ann', 'bob');
INSERT INTO public.e VALUES (2, 'di', 'cy');
INSERT INTO public.lca_partners_log OVERRIDING SYSTEM VALUE VALUES (1, -1, 'bob', 'cy', NULL);
INSERT INTO public.lca_partners_log OVERRIDING SYSTEM VALUE VALUES (2, 1, 'di', 'cy', NULL);
INSERT INTO public.lca_partners_state VALUES (1, 'algorithm=matching
seed=0
order=random
hash=polynomial
independence=8
levels=1125899906842624
table=e
source=a
target=b
', 1798151636840579, '16423:16423:744:743 2:742 3:742 16395:16395:743:743 16405:16405 16415:16415 ', 3);
INSERT INTO public.partners VALUES ('ann', NULL);
INSERT INTO public.partners VALUES ('bob', 'cy');
INSERT INTO public.partners VALUES ('cy', 'bob');
SELECT pg_catalog.setval('public.lca_partners_log_id_seq', 2, true);
ALTER TABLE ONLY public.e
    ADD CONSTRAINT e_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.lca_partners_log
    ADD CONSTRAINT lca_partners_log_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.lca_partners_state
    ADD CONSTRAINT lca_partners_state_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.partners
    ADD CONSTRAINT partners_pkey PRIMARY KEY (vertex);
CREATE INDEX i ON public.e USING btree (a, b);
CREATE INDEX j ON public.e USING btree (b, a);
CREATE TRIGGER lca_partners_guard BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON public.partners FOR EACH STATEMENT EXECUTE FUNCTION public.lca_partners_note();
ALTER TABLE public.partners ENABLE ALWAYS TRIGGER lca_partners_guard;
CREATE TRIGGER lca_partners_note AFTER INSERT OR DELETE OR UPDATE ON public.e FOR EACH ROW EXECUTE FUNCTION public.lca_partners_note();
ALTER TABLE public.e ENABLE ALWAYS TRIGGER lca_partners_note;
REVOKE ALL ON FUNCTION public.lca_partners_note() FROM PUBLIC;
