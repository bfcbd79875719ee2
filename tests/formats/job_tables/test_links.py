import pytest

from minsum.scheduling.model.problem import Objective
from tests.formats.files import column, document, jobs, links, refusal, warnings


@pytest.mark.parametrize(
    ("table", "found"),
    [
        ("id,name,blocked by\n91,Dig,\n92,Pour,Dig\n", {"91>92"}),
        ('task,predecessors\nDig,\nPour,1\nTop,"1, 2"\n', {"Dig>Pour", "Dig>Top", "Pour>Top"}),
        ("task,predecessors\nDig,\nPour,1.0\n", {"Dig>Pour"}),
        ("Ref,task,depends on\nJ7,Dig,\nJ8,Pour,J7\n", {"Dig>Pour"}),
        ("No,task,after\n20,Dig,\n1,Pour,20\n5,Top,1\n", {"Dig>Pour", "Pour>Top"}),
        ("id,after\n1,0\n2,Task 1\n3,#2\n", {"1>2", "2>3"}),
        ('id,days,after\n1,3,\n2,1,1FS\n3,2,"2FS+2d,1"\n', {"1>2", "1>3", "2>3+2"}),
        ("id;Dauer;Vorgänger\n1;3 Std;\n2;1 Std;1EA+1,5 Std\n", {"1>2+90"}),
        ("id,after,lag\nA-FS,,\nB,A-FS,4\nC,B (FS),\n", {"A-FS>B+4", "B>C"}),
        ("id,successors\na,b+1\nb,\n", {"a>b+1"}),
    ],
)
def test_predecessors_as_people_name_them(table, found):
    assert links(table) == found


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("3", "cannot precede itself"),
        ("7", "no job has the id '7'"),
        ("Dig", "several jobs have the name 'Dig'"),
    ],
)
def test_a_link_that_cannot_be_kept_is_refused_by_name(cell, message):
    found = refusal(f"id,name,after\n1,Dig,\n2,Dig,\n3,Top,{cell}\n")
    assert found.startswith("row 4, column C ('after'): ")
    assert message in found


@pytest.mark.parametrize(
    ("table", "found"),
    [
        ("Job,Operation,Duration\nA,2,3\nA,1,2\nB,1,4\n", {"A.1>A.2"}),
        ("Work Order,Op No,Duration\nA,10,3\nA,100,2\nA,20,4\n", {"A.10>A.20", "A.20>A.100"}),
        ("operation_id,order_id,seq\nx,A,1\ny,A,2\nz,A,2\nw,B,1\n", {"x>y", "x>z"}),
        ("Job,Operation,Duration\nA,cut,1\nA,drill,1\nA,cut,1\n", {"A.1>A.2", "A.2>A.3"}),
        ("job,op,after\nA,1,\nA,2,\nA,3,1\nB,1,\nB,2,1\n", {"A.1>A.3", "B.1>B.2"}),
    ],
)
def test_an_order_and_a_step_make_a_chain_in_a_group(table, found):
    assert links(table) == found
    assert document(table)["groups"][0]["id"] == "A"


def test_steps_without_an_order_are_chained_only_when_asked():
    table = "id,sequence\na,2\nb,1\n"
    assert (links(table), links(table, column=["sequence:sequence"])) == (set(), {"b>a"})
    assert "give `column=sequence:sequence`" in warnings(table)


def test_a_group_has_one_due_date():
    table = "order,step,duration,order due\nA1,1,2,9\nA1,2,2,\nB1,1,2,4\n"
    assert [group["due"] for group in document(table)["groups"]] == [9, 4]
    assert "already has another due date" in refusal(table.replace("2,2,\n", "2,2,8\n"))
    by_jobs = document(table.replace("order due", "due"), objective=Objective.GROUP_TARDINESS)
    assert [group["due"] for group in by_jobs["groups"]] == [9, 4]


def test_a_duration_for_each_machine_is_asked_about_and_can_be_a_chain():
    table = "Job,Machine 1,Machine 2,due\nA,3,2,9\nB,,4,\n"
    assert refusal(table).startswith("column B ('Machine 1'): its numbers could be durations")
    options = {"column": ["Machine 1:duration", "Machine 2:duration"]}
    assert jobs(table, **options) == {
        "A.1": {"duration": 3, "resources": ["Machine 1"]},
        "A.2": {"duration": 2, "resources": ["Machine 2"], "due": 9},
        "B.2": {"duration": 4, "resources": ["Machine 2"]},
    }
    assert links(table, **options) == {"A.1>A.2"}


def test_a_milestone_is_a_job_without_weight_that_passes_on_its_dates():
    table = "id,duration,after,release,deadline,machine\n"
    table += "a,3,,,,x\nb,1,,,,x\nm,0,a+1;b,6,9,x\nc,2,m+2,,,x\n"
    assert links(table) == {"a>m+1", "b>m", "m>c+2"}
    assert jobs(table) == {
        "a": {"duration": 3, "deadline": 8, "resources": ["x"]},
        "b": {"deadline": 9, "resources": ["x"]},
        "m": {"duration": 0, "weight": 0, "release": 6, "deadline": 9},
        "c": {"duration": 2, "release": 8, "resources": ["x"]},
    }


def test_a_milestone_never_lengthens_a_makespan():
    table = "id,duration,after\na,3,\nend,0,a\npaid,0,end+30\nclosed,0,paid\n"
    assert list(jobs(table)) == ["a", "end", "paid", "closed"]
    assert list(jobs(table, objective=Objective.MAKESPAN)) == ["a", "end"]
    assert "('paid') is not in the plan" in warnings(table, objective=Objective.MAKESPAN)


def test_the_resources_of_a_summary_are_dropped_with_a_warning():
    table = "id,outline level,resource\nS,1,lead\na,2,\n"
    assert jobs(table) == {"a": {}}
    assert "row 2: a summary holds no resources" in warnings(table)


def test_a_marked_milestone_is_work_if_it_has_a_duration():
    assert column("id,duration,milestone\na,,yes\nb,1,yes\nc,2,no\n", "duration") == [0, 1, 2]


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Outline Level", "1 1 2 2 3 1"),
        ("WBS", "1 2 2.1 2.2 2.2.1 3"),
        ("Outline number", "1.0 2.0 2.1 2.2 2.2.1 3.0"),
        ("Parent task", "- - S S T -"),
    ],
)
def test_a_summary_passes_its_links_to_the_jobs_under_it(title, cells):
    rows = zip(
        ["a,1,,", "S,5,a,9", "b,3,,", "T,2,,", "c,2,,", "d,1,S,"], cells.split(), strict=True
    )
    table = f"id,duration,after,deadline,{title}\n" + "".join(f"{a},{b}\n" for a, b in rows)
    assert links(table) == {"a>b", "a>c", "b>d", "c>d"}
    assert {id: job.get("deadline") for id, job in jobs(table).items()} == {
        "a": None,
        "b": 9,
        "c": 9,
        "d": None,
    }


def test_phases_in_a_row_make_only_as_many_links_as_they_have_ends():
    rows = "".join(
        f"P{n},1,,{f'P{n - 1}' * (n > 0)}\nj{n},2,1,\nk{n},2,1,j{n}\n" for n in range(30)
    )
    assert links("id,outline level,duration,after\n" + rows) == {
        *(f"k{n}>j{n + 1}" for n in range(29)),
        *(f"j{n}>k{n}" for n in range(30)),
    }


def test_dotted_ids_are_an_outline_only_if_the_upper_rows_have_no_work():
    assert list(jobs("id,duration,resource\n1,5,\n1.1,2,x\n1.2,3,x\n")) == ["1.1", "1.2"]
    assert list(jobs("id,duration,resource\n1,5,x\n1.1,2,x\n")) == ["1", "1.1"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,duration,after\nm,0,n\nn,0,m\na,1,\n", "milestones and summaries form a cycle"),
        (
            "id,outline level,after\nS,1,\na,2,S\n",
            "row 3, column C ('after'): job 'a' cannot precede",
        ),
        ("id,duration,conflicts\nm,0,\na,1,m\n", "a milestone or a summary has no conflicts"),
    ],
)
def test_an_outline_that_makes_no_sense_is_refused(table, message):
    assert message in refusal(table)


@pytest.mark.parametrize(
    ("table", "found"),
    [
        ('id,days,after\n1,4,\n2,1,1SS\n3,1,"1FF+1d,2SF"\n', {"1>2 SS+0", "1>3 FF+1", "2>3 SF+0"}),
        ("id,days,after\n1,4,\n2,1,1FS-2 days\n3,1,1-1d\n", {"1>2-2", "1>3-1"}),
        ("id,days,after\n1,5,\n2,1,1SS+50%\n3,1,1FS-50%\n", {"1>2 SS+3", "1>3-2"}),
        ("Nr;Dauer;Vorgänger\n1;3 Std;\n2;1 Std;1AA-1,5 Std\n", {"1>2 SS-90"}),
        ("id,pred,Relationship,lag\na,,,\nb,a,Start to Start,-2\n", {"a>b SS-2"}),
        ("id,pred,pred_type,lag\na,,,\nb,a,PR_FF,0\n", {"a>b FF+0"}),
        ("id,pred,Tyyppi\na,,\nb,a,SS\nc,b,FS\n", {"a>b SS+0", "b>c"}),
        ("id,pred,type,lag\na,,,\nb,,,\nc,a;b,SS;FS,1;2\n", {"a>c SS+1", "b>c+2"}),
        ('id,pred,type,lag\na,,,\nb,,,\nc,"a,b","SS,FF","1,2"\n', {"a>c SS+1", "b>c FF+2"}),
        ("id,pred,type,lag\na,,,\nb,,,\nc,a,SS,1\nc,b,FF,2\n", {"a>c SS+1", "b>c FF+2"}),
        ("id,successor,link type,lag\na,b,SS,3\nb,,,\n", {"a>b SS+3"}),
        ("id,days,after\nA1,4,\nA2,1,A1: SS 2\nA3,1,A1FS+3 edays\n", {"A1>A2 SS+2", "A1>A3+3"}),
        ("id,after,type\na,,Task\nb,a,Bug\n", {"a>b"}),
        ("id,after,lag,max lag\na,,,\nb,a,1,4\nc,b,,0\n", {"a>b+1..4", "b>c+0..0"}),
        ("order,step,hours,Max wait (min)\nA,1,1,\nA,2,1,30\n", {"A.1>A.2+0..30"}),
        ("id,duration,after\nm,0,\na,1,mSS+2\nn,0,aFF\n", {"m>a+2", "a>n"}),
    ],
)
def test_links_have_types_leads_and_maximum_delays(table, found):
    assert links(table) == found


def test_a_typed_link_to_a_summary_binds_its_first_or_last_jobs():
    table = "id,outline level,after,max delay\nS,1,,\na,2,,\nb,2,a,\nc,2,a,\nx,1,{}\n"
    assert links(table.format("S SS+1,")) == {"a>b", "a>c", "a>x SS+1"}
    assert links(table.format("S FF,")) == {"a>b", "a>c", "b>x FF+0", "c>x FF+0"}
    assert "name the jobs, not their summary" in refusal(table.format("S,3"))


@pytest.mark.parametrize(
    ("rows", "found", "warning"),
    [
        ("a,\n,\nb,1\nc,\nd,3\n", {"a>b", "b>d"}, "empty rows were counted"),
        ("a,\n,\nb,1\nc,2\nd,3\n", {"a>b", "b>c", "c>d"}, "empty rows were not counted"),
        ("a,\n\nb,\n\nc,\n\nd,3\n", {"c>d"}, "empty rows were not counted"),
    ],
)
def test_empty_rows_count_unless_the_links_fit_better_without(rows, found, warning):
    assert links("task,predecessors\n" + rows) == found
    assert warning in warnings("task,predecessors\n" + rows)


@pytest.mark.parametrize(
    "table",
    [
        "Nodo,Tiempo de actividad,Predecesor\nA,2,\nB,3,A\n",
        "Actividad,Duración de la actividad,Predecesores inmediatos\nA,2,-\nB,3,A\n",
        "Tâche;Temps;Antécédents\nA;2;\nB;3;A\n",
        "Aktivität;Zeit;Direkter Vorgänger\nA;2;\nB;3;A\n",
        "Zadanie,Czas trwania,Poprzedniki\nA,2,\nB,3,A\n",
    ],
)
def test_titles_in_other_languages(table):
    assert (column(table, "duration"), links(table)) == ([2, 3], {"A>B"})
