CREATE FUNCTION public.lca_partners_note() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    can_log boolean;
    which int2;
    old_row text[] COLLATE "C";
    new_row text[] COLLATE "C";
BEGIN
    BEGIN
        IF TG_ARGV[0] = '0' THEN
            IF TG_OP <> 'INSERT' THEN old_row := ARRAY[concat(OLD."a"), concat(OLD."b")]; END IF;
            IF TG_OP <> 'DELETE' THEN new_row := ARRAY[concat(NEW."a"), concat(NEW."b")]; END IF;
            IF old_row = new_row THEN RETURN NULL; END IF;
            which := 0;
        END IF;
        can_log := to_regclass(E'"public"."lca_partners_log"')::oid = 16460::oid AND has_table_privilege(16460::oid, 'INSERT') AND NOT row_security_active(16460::oid);
    EXCEPTION WHEN OTHERS THEN
        which := NULL;
        BEGIN
            can_log := to_regclass(E'"public"."lca_partners_log"')::oid = 16460::oid AND has_table_privilege(16460::oid, 'INSERT') AND NOT row_security_active(16460::oid);
        EXCEPTION WHEN OTHERS THEN
            RETURN NULL;
        END;
    END;
    IF can_log THEN
        INSERT INTO "public"."lca_partners_log" (input, old_values, new_values) VALUES (which, old_row, new_row);
    END IF;
    RETURN NULL;
END$$;
CREATE TABLE public.e (
    id integer NOT NULL,
    a text,
    b text
);
CREATE TABLE public.lca_partners_counters (
    only_row integer NOT NULL,
    last_id bigint,
    last_batch bigint,
    CONSTRAINT made_by_lca_sync CHECK ((1 = 1))
);
CREATE UNLOGGED TABLE public.lca_partners_log (
    writer bigint DEFAULT txid_current(),
    input smallint,
    old_values text[],
    new_values text[],
    CONSTRAINT made_by_lca_sync CHECK ((1 = 1))
);
CREATE TABLE public.lca_partners_state (
    version integer NOT NULL,
    settings text,
    turn bigint,
    stamp text,
    answers bigint,
    CONSTRAINT made_by_lca_sync CHECK ((1 = 1))
);
CREATE UNLOGGED TABLE public.lca_partners_wiring (
    wiring text,
    CONSTRAINT made_by_lca_sync CHECK ((1 = 1))
);
CREATE TABLE public.partners (
    vertex text NOT NULL,
    answer text,
    id bigint,
    CONSTRAINT made_by_lca_sync CHECK ((1 = 1))
);
CREATE TABLE public.partners_events (
    batch bigint NOT NULL,
    event text NOT NULL,
    id bigint NOT NULL,
    other bigint,
    CONSTRAINT made_by_lca_sync CHECK ((1 = 1))
);
INSERT INTO public.e VALUES (1, 'ann', 'bob');
INSERT INTO public.e VALUES (2, 'cy', 'di');
INSERT INTO public.e VALUES (4, 'bob', 'cy');
INSERT INTO public.lca_partners_counters VALUES (1, 3, 2);
INSERT INTO public.lca_partners_log VALUES (757, 0, NULL, '{bob,cy}');
INSERT INTO public.lca_partners_state VALUES (2, 'algorithm=components
seed=0
order=random
hash=polynomial
independence=8
levels=1125899906842624
table=e
source=a
target=b
', 1798152371218886, '16443:16443:753 16475:16475:754 ', 4);
INSERT INTO public.lca_partners_wiring VALUES ('16443:2:752 16443:3:752 16452:16452:753 16460:16460:753 16467:16467:753 16473:753:517 ');
INSERT INTO public.partners VALUES ('ann', 'ann', 1);
INSERT INTO public.partners VALUES ('bob', 'ann', 1);
INSERT INTO public.partners VALUES ('cy', 'cy', 2);
INSERT INTO public.partners VALUES ('di', 'cy', 2);
INSERT INTO public.partners_events VALUES (1, 'created', 1, NULL);
INSERT INTO public.partners_events VALUES (1, 'created', 2, NULL);
INSERT INTO public.partners_events VALUES (1, 'created', 3, NULL);
INSERT INTO public.partners_events VALUES (2, 'removed', 3, NULL);
ALTER TABLE ONLY public.e
    ADD CONSTRAINT e_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.lca_partners_counters
    ADD CONSTRAINT lca_partners_counters_pkey PRIMARY KEY (only_row);
ALTER TABLE ONLY public.lca_partners_state
    ADD CONSTRAINT lca_partners_state_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.partners_events
    ADD CONSTRAINT partners_events_pkey PRIMARY KEY (batch, id);
ALTER TABLE ONLY public.partners
    ADD CONSTRAINT partners_pkey PRIMARY KEY (vertex);
CREATE INDEX i ON public.e USING btree (a, b);
CREATE INDEX j ON public.e USING btree (b, a);
CREATE INDEX lca_partners_by_answer ON public.partners USING btree (answer);
CREATE TRIGGER lca_partners_guard BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON public.partners FOR EACH STATEMENT WHEN ((current_setting('lca.keeps'::text, true) IS DISTINCT FROM 'partners'::text)) EXECUTE FUNCTION public.lca_partners_note();
ALTER TABLE public.partners ENABLE ALWAYS TRIGGER lca_partners_guard;
CREATE TRIGGER lca_partners_note AFTER INSERT OR DELETE OR UPDATE ON public.e FOR EACH ROW EXECUTE FUNCTION public.lca_partners_note('0');
ALTER TABLE public.e ENABLE ALWAYS TRIGGER lca_partners_note;
REVOKE ALL ON FUNCTION public.lca_partners_note() FROM PUBLIC;
